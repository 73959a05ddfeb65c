import type { ChildEdges, PropertyHolder } from '../../../cypher/migrations/targets.js';
import type { PropertyType } from '../../../decorators/options.js';
import type { Step } from '../../api/migration.js';

/** `(User)-[ADDRESS]->(Address)` */
export function edgesText({ parent, type, child, direction }: ChildEdges): string {
  return `(${parent})${direction === 'in' ? '<' : ''}-[${type}]-${(direction ?? 'out') === 'out' ? '>' : ''}(${child})`;
}

/** `User.name` */
export function propertyText(holder: PropertyHolder, property: string): string {
  return `${'label' in holder ? holder.label : edgesText(holder.edge)}.${property}`;
}

/** `Seat.row`, or `Seat.(row, number)` */
export function groupText({ label, properties }: { label: string; properties: readonly string[] }): string {
  return `${label}.${properties.length > 1 ? `(${properties.join(', ')})` : properties[0]}`;
}

/** `string`, or `list of string`. */
export function typeText(type: PropertyType): string {
  return typeof type === 'string' ? type : `list of ${type[0]}`;
}

/** What a step does, in a line for people. */
export function describeStep(step: Step): string {
  switch (step.kind) {
    case 'renameModel':
      return `Rename the label ${step.from} to ${step.to}`;
    case 'renameProperty':
      return `Rename ${propertyText(step, step.from)} to ${step.to}`;
    case 'renameEdge':
      return `Rename ${edgesText(step)} to ${edgesText({ ...step, type: step.to, direction: step.toDirection ?? step.direction })}`;
    case 'changeType':
      return `Convert ${propertyText(step, step.property)} from ${typeText(step.from)} to ${typeText(step.to)}`;
    case 'fillProperty':
      return `Fill ${propertyText(step, step.property)} where it is empty`;
    case 'makeOwned':
      return `Make ${step.label} owned, with a copy for each parent`;
    case 'makeShared':
      return `Make ${step.label} shared`;
    case 'makeList':
      return `Make ${edgesText(step)} a list`;
    case 'makeSingle':
      return `Make ${edgesText(step)} a single child`;
    case 'makeUnique':
      return `Make ${edgesText(step)} hold each member once`;
    case 'makeExclusive':
      return `Let each child of ${edgesText(step)} have one parent`;
    case 'mirrorEdges':
      return `Give both ends of each undirected edge their own ${edgesText(step)}`;
    case 'dropOrder':
      return `Delete the order of ${edgesText(step)}`;
    case 'makeKey':
      return `Make ${propertyText(step, step.property)} the key`;
    case 'addUnique':
      return `Make ${groupText(step)} unique`;
    case 'dropIndex':
      return `Drop the ${step.type} ${step.type === 'unique' ? 'constraint' : 'index'} on ${groupText(step)}`;
    case 'propertyToLabels':
      return `Turn ${propertyText(step, step.property)} into labels`;
    case 'labelsToProperty':
      return `Turn the extra labels of ${step.label} into ${propertyText(step, step.property)}`;
    case 'dropLabels':
      return `Take ${step.labels.join(', ')} from the labels of every ${step.label}`;
    case 'addLabel':
      return `Give every ${step.label} the label ${step.add}`;
    case 'removeLabel':
      return `Take the label ${step.remove} from every ${step.label}`;
    case 'assignIds':
      return `Give every ${step.label} ${step.replace ? 'a new id' : 'an id'}`;
    case 'dropUnique':
      return `Let ${propertyText(step, step.property)} repeat`;
    case 'dropProperty':
      return `Delete ${propertyText(step, step.property)}`;
    case 'dropEdges':
      return `Delete the edges ${edgesText(step)}`;
    case 'dropModel':
      return `Delete the model ${step.label}`;
    case 'cypher':
      return `Run ${step.text
        .trim()
        .replace(/\s+/g, ' ')
        .replace(/^(.{70}).+/, '$1…')}`;
  }
}

/** The data that a step can lose, or `null` if it loses none. Such a step needs consent. */
export function lossOf(step: Step): string | null {
  switch (step.kind) {
    case 'changeType':
      return step.unconvertible === 'clear' ? 'the values that do not convert' : null;
    case 'makeOwned':
      return step.orphans === 'delete' ? `every ${step.label} that has no parent` : null;
    case 'makeSingle':
      return step.extra === 'drop' ? 'every member but the first' : null;
    case 'makeUnique':
      return step.extra === 'drop' ? 'each edge that repeats an earlier one, with its properties' : null;
    case 'makeExclusive':
      return step.extra === 'drop' ? "the edges from each child's other parents, with their properties" : null;
    case 'dropOrder':
      return 'the order of these lists';
    case 'propertyToLabels':
      return 'the order of the values in each list, and their repeats';
    case 'dropLabels':
      return 'these labels';
    case 'addLabel':
      return step.taken === 'renumber' ? 'the ids that are taken' : null;
    case 'assignIds':
      return step.replace ? 'the present ids' : null;
    case 'dropProperty':
      return `every value of ${propertyText(step, step.property)}`;
    case 'dropEdges':
      return 'these edges, and the objects that they own';
    case 'dropModel':
      return `every ${step.label}, with all that it owns`;
    case 'cypher':
      return step.losesData ? 'what the statement deletes or overwrites' : null;
    default:
      return null;
  }
}
