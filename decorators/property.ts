import 'reflect-metadata';
import { type FieldDecorator, fieldDecorator } from './declarations.js';
import type { PropertyOptions, PropertyType } from './options.js';

/**
 * Stores a field as a node property. Without a type, it is read from the compiler's decorator metadata.
 *
 * @example
 * \@Property('string', { required: true, unique: true }) name!: string;
 */
export function Property(type?: PropertyType, options?: PropertyOptions): FieldDecorator;
export function Property(options: PropertyOptions): FieldDecorator;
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
