import { camelCase, pascalCase } from './names.js';

/** What the names of a relation's two fields are made from. */
export interface Ends {
  /** The edge type. */
  readonly type: string;
  /** The names of the two models. */
  readonly parent: string;
  readonly child: string;
  /** No other relation is between the two, so each field can be named after what it holds. */
  readonly only: boolean;
  /** The parent has edges of this type to other models too. */
  readonly varied: boolean;
}

const PREPOSITION = /^(in|to|of|on|for|at|with|about|by|from|into)$/;

/** Who does it, for the verbs that graphs use most. */
const DOERS: readonly (readonly [verb: RegExp, doer: string])[] = [
  [/^act(s|ed)$/, 'actor'],
  [/^direct(s|ed)$/, 'director'],
  [/^produce[sd]$/, 'producer'],
  [/^(writes|wrote)$/, 'writer'],
  [/^author(s|ed)$/, 'author'],
  [/^review(s|ed)$/, 'reviewer'],
  [/^follow(s|ed)$/, 'follower'],
  [/^own(s|ed)$/, 'owner'],
  [/^create[sd]$/, 'creator'],
  [/^edit(s|ed)$/, 'editor'],
  [/^manage[sd]$/, 'manager'],
  [/^supplie[sd]$/, 'supplier'],
  [/^(buys|bought|purchase[sd])$/, 'buyer'],
  [/^(sells|sold)$/, 'seller'],
  [/^(sends|sent)$/, 'sender'],
  [/^visit(s|ed)$/, 'visitor'],
  [/^(teaches|taught)$/, 'teacher'],
  [/^work(s|ed)$/, 'worker'],
  [/^live[sd]$/, 'resident'],
  [/^reports$/, 'report'],
];

const IRREGULAR: Readonly<Record<string, string>> = { person: 'people', child: 'children', man: 'men', woman: 'women' };

/** `orderLine` gives `orderLines`. A name that looks plural already stays. */
function plural(name: string): string {
  const [last] = /\p{Lu}?[^\p{Lu}]*$/u.exec(name)!;
  if (Object.hasOwn(IRREGULAR, last.toLowerCase())) {
    return name.slice(0, 1 - last.length) + IRREGULAR[last.toLowerCase()].slice(1);
  }
  if (/(ss|us|x|z|ch|sh)$/.test(name)) return `${name}es`;
  if (/[^aeiou]y$/.test(name)) return `${name.slice(0, -1)}ies`;
  return /[a-rt-z\d]$/i.test(name) ? `${name}s` : name;
}

const numbered = (name: string, list: boolean): string => (list ? plural(name) : name);
const wordsOf = (type: string): string[] =>
  pascalCase(type)
    .split(/(?=\p{Lu})/u)
    .map((word) => word.toLowerCase());
const doerOf = (verb: string): string | undefined => DOERS.find(([pattern]) => pattern.test(verb))?.[1];

/** The words after `HAS`, or else all of them. */
const heldIn = (words: readonly string[]): string => camelCase((words[0] === 'has' ? words.slice(1) : words).join(' '));

/** Names for the child field, the best first. */
export function childNames({ type, child, only, varied }: Ends, list: boolean): string[] {
  const words = wordsOf(type);
  const [first, last] = [words[0], words.at(-1)!];
  const [held, model] = [heldIn(words), numbered(camelCase(child), list)];
  const namesModel = [child, plural(child)].some((name) => held.toLowerCase().endsWith(name.toLowerCase()));
  const isPhrase = /(ed|[^su]s)$/.test(first) || !!doerOf(first) || words.some((word) => PREPOSITION.test(word));
  const full = camelCase(type) + (varied ? numbered(child, list) : '');
  if (held && !varied && (first === 'has' || (namesModel && !PREPOSITION.test(first))))
    return [numbered(held, list), full];
  // `WRITTEN_BY` says more than the name of its model does.
  return (only && isPhrase && last !== 'by') || !held ? [model, full] : [full, model];
}

/** `likes` gives `liked`, and `knows` gives `known`. */
function participle(verb: string): string | undefined {
  if (verb === 'knows') return 'known';
  if (verb.endsWith('ed')) return verb;
  return /[^su]s$/.test(verb) && verb !== 'has' ? verb.replace(/e?s$/, 'ed') : undefined;
}

/** Names for the parent field that mirrors the child `field`, the best first. */
export function parentNames({ type, parent, only }: Ends, field: string, list: boolean): string[] {
  const words = wordsOf(type);
  const [first, last] = [words[0], words.at(-1)!];
  const model = numbered(camelCase(parent), list);
  const fallback = model + pascalCase(type);
  const role = last === 'of' && words.length > 1 ? camelCase(words.slice(first === 'is' ? 1 : 0, -1).join(' ')) : '';
  const doer = last === 'by' ? undefined : doerOf(first);
  // `Movie.actors` says more than `Movie.people`, and `Order.customer` as much as `Order.buyer`.
  const told = (role || doer) && numbered(role || doer!, list);
  if (only) return told && /^(Person|User)$/.test(parent) ? [told, model, fallback] : [model, fallback];
  if (told) return [told, fallback];
  if (last === 'by' && words.length > 1) return [camelCase(words.slice(0, -1).join(' ')), fallback];
  if (words.length === 1 && participle(first)) return [`${participle(first)}By`, fallback];
  return words.some((word) => PREPOSITION.test(word)) ? [fallback] : [`${field}Of`, fallback];
}
