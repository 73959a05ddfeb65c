import type { ModelSchema } from '../../decorators/schema.js';
import type { XmlNode } from './parse-xml.js';
import { looseKey, modelNamed, type View } from './view.js';

const AXIS = /^(x|y|z|longitude|latitude|height)$/i;

/** Whether a node has neither content nor attributes. */
export function isBlank({ children, text }: XmlNode): boolean {
  return children.length === 0 && text.trim() === '';
}

/** The elements inside a node, without its attributes. */
export function elementsOf({ children }: XmlNode): XmlNode[] {
  return children.filter(({ isAttribute }) => !isAttribute);
}

/** Whether `name` is the singular of `plural`, as `category` is of `categories`. */
export function isSingularOf(name: string, plural: string): boolean {
  const one = looseKey(name);
  return [`${one}s`, `${one}es`, one.replace(/y$/, 'ies')].includes(looseKey(plural));
}

/** The members of a list of values, if this one node wraps them rather than being one. */
export function wrappedValues(node: XmlNode, isPoint: boolean): XmlNode[] | null {
  if (isPoint && node.children.some(({ name }) => AXIS.test(name))) return null;
  const elements = elementsOf(node);
  return elements.length > 0 || node.text.trim() === '' ? elements : null;
}

/** The members of a list of objects, if this one node wraps them rather than being one. */
export function wrappedObjects(node: XmlNode, target: ModelSchema, view: View): XmlNode[] | null {
  if (node.text.trim() !== '' || node.type !== undefined) return null;
  const isMember = (child: XmlNode): boolean => {
    const [entry] = view.match(child.name);
    const hasParts = child.children.length > 0;
    const named = modelNamed(target, child.name) || /^_?item$/.test(child.name) || isSingularOf(child.name, node.name);
    if (!entry) return child.name !== '_edge' && (Boolean(named) || hasParts);
    // A member may have the name of one of its own fields, as in <tags><tag><tag>.
    return Boolean(named) && (hasParts || (child.name === target.label && entry.key !== child.name));
  };
  const saysMember = ({ isAttribute, name }: XmlNode): boolean =>
    isAttribute && (name === '_key' || view.match(name).length > 0);
  if (node.children.some(saysMember)) return null;
  const elements = elementsOf(node);
  // Beside a member, an element that is no field is one too. It is then refused, and not silently lost.
  const fields = elements.filter((child) => !isMember(child) && view.match(child.name).length > 0);
  return elements.length === 0 || (fields.length === 0 && elements.some(isMember)) ? elements : null;
}
