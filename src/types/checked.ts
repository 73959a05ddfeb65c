declare const invalid: unique symbol;

/** What the compiler expects where something wrong was written. Nothing fits it, so the error shows `Why`. */
export interface Invalid<Why, Choices = never> {
  readonly [invalid]: readonly [Why, Choices];
}

/** Lets the compiler infer what was written, while accepting nothing itself. */
export type Written<W> = [W] extends [typeof invalid] ? W : never;

/** Keys for the editor to offer. They ask nothing of a value. */
export type Offer<Key extends string> = { readonly [K in Key]?: unknown };

/** Whether a text type stands for many texts, as `string` does. Only the run time can check those. */
export type IsDynamic<Text extends string> = None extends Record<Text, 0> ? true : false;

/** Whether a type is `any`. */
export type IsAny<T> = 0 extends 1 & T ? true : false;

/** The options of a call that was given none. */
export type None = Record<never, never>;

/**
 * `Unbox<T extends unknown ? { type: X<T> } : never>` is `X<T>`. But where `T` is a type parameter, or `this`, nothing
 * could be assigned to `X<T>` itself, while this form is judged by the parameter's constraint. The key is deferred
 * too, or else a union of boxes would be taken as an intersection.
 */
export type Unbox<Box extends { type: unknown }> = Box[[Box] extends [unknown] ? 'type' : never];
