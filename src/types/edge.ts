declare const edge: unique symbol;

/** The type of a `@Child` that declares `edge`. A plain value can be assigned to it. */
export type WithEdge<T, E> = T & { readonly [edge]?: E };
