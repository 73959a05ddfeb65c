/** What was compiled, by the choices that decided it, so that the same choices need no compiling again. */
export class Choices<T = string> {
  compiled: T | undefined;
  #objects: WeakMap<object, Choices<T>> | undefined;
  #words: Map<string, Choices<T>> | undefined;
  readonly #numbers: Choices<T>[] = [];

  /** Where one more choice leads: a part of the schema, a word, or a small whole number. */
  after(choice: object | string | number): Choices<T> {
    if (typeof choice === 'number') {
      this.#numbers[choice] ??= new Choices();
      return this.#numbers[choice];
    }
    if (typeof choice === 'string') {
      this.#words ??= new Map();
      return this.#words.get(choice) ?? this.#words.set(choice, new Choices()).get(choice)!;
    }
    this.#objects ??= new WeakMap();
    return this.#objects.get(choice) ?? this.#objects.set(choice, new Choices()).get(choice)!;
  }
}
