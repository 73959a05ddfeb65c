import { type FieldDecorator, fieldDecorator } from './declarations.js';
import type { ChildOptions, Class, FieldOptions } from './options.js';

/**
 * Stores a field as edges to one object or a list of them. The child's model decides whether it is shared or owned.
 *
 * @example
 * \@Child(() => [Book]) allBooks!: Book[];
 */
export function Child(target: () => Class | readonly [Class], options: ChildOptions = {}): FieldDecorator {
  return fieldDecorator((name) => ({ kind: 'child', name, target, options }));
}

/**
 * The edges of a `@Child`, seen from their other end. It is loaded only through `include` or `load`.
 *
 * @example
 * \@Parent(() => [User], 'allBooks') readers!: User[];
 */
export function Parent(
  target: () => Class | readonly [Class],
  field: string,
  options: Pick<FieldOptions, 'label' | 'hidden' | 'access'> = {},
): FieldDecorator {
  return fieldDecorator((name) => ({ kind: 'parent', name, target, inverse: field, options }));
}
