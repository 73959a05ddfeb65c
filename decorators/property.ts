import 'reflect-metadata';
import { type FieldDecorator, fieldDecorator } from './declarations.js';
import type { Converter, FieldOptions, PropertyOptions, PropertyType, ValueOfType } from './options.js';

/** A decorator for a field whose values are of one type. */
export interface DecoratorFor<Value> {
  <Name extends string>(prototype: { [Key in Name]?: Value | null }, name: Name): void;
  (value: undefined, context: ClassFieldDecoratorContext<unknown, Value | null | undefined>): void;
}

/**
 * Stores a field as a node property. Without a type, it is read from the compiler's decorator metadata.
 *
 * @example
 * \@Property('string', { required: true, unique: true }) name!: string;
 */
export function Property(type?: PropertyType, options?: PropertyOptions & { readonly convert?: never }): FieldDecorator;
export function Property(options: PropertyOptions): FieldDecorator;
/**
 * Stores a field of the application's own type, through a converter.
 *
 * @example
 * \@Property('string', { convert: { read: (text) => new URL(text), write: (url) => url.href } }) site!: URL;
 */
export function Property<const T extends PropertyType, Value>(
  type: T,
  options: PropertyOptions & { readonly convert: Converter<ValueOfType<T>, Value> },
): DecoratorFor<Value>;
export function Property(first?: PropertyType | PropertyOptions, second?: PropertyOptions): FieldDecorator {
  const optionsFirst = typeof first === 'object' && !Array.isArray(first);
  return fieldDecorator((name, prototype) => ({
    kind: 'property',
    name,
    type: optionsFirst ? undefined : (first as PropertyType | undefined),
    reflected: prototype && Reflect.getMetadata('design:type', prototype, name),
    options: (optionsFirst ? (first as PropertyOptions) : second) ?? {},
  }));
}

/**
 * Makes a list of text stand for the node's extra labels. With no list, it takes any label that is no model's.
 *
 * @example
 * \@Labels(['Listed', 'Sold']) states!: string[];
 */
export function Labels(allowed?: readonly string[], options: Omit<FieldOptions, 'required'> = {}): FieldDecorator {
  return fieldDecorator((name) => ({ kind: 'labels', name, allowed, options }));
}
