/** Options whose paths are checked only at run time. */
export type Loose = { readonly [option: string]: unknown };
/** A model class. */
export type Ctor<T> = abstract new (...args: never[]) => T;
