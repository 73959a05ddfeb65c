import { stringLiteral } from './literal.js';

/** How generated files spell each other in imports: `./User.js`, `./User.ts` or `./User`. */
export type ImportExtension = '.js' | '.ts' | '';

const byText = (a: string, b: string): number => (a < b ? -1 : Number(a > b));

/** Collects the imports of one generated file. */
export class Imports {
  /** By module, then by name: whether it is used as a value. */
  readonly #modules = new Map<string, Map<string, boolean>>();

  constructor(
    private readonly modelNames: ReadonlySet<string>,
    private readonly extension: ImportExtension,
  ) {}

  /** The local name of a package's export. It gives way to a model of the same name. */
  from(module: 'holon-ogm' | 'class-validator' | 'node:crypto', name: string, use: 'value' | 'type' = 'value'): string {
    // No model name holds a `$`.
    const local = this.modelNames.has(name) ? `${name}$` : name;
    this.#add(module, local === name ? name : `${name} as ${local}`, use);
    return local;
  }

  /** Imports a field's converter. It is named after the field, so whatever its export is called collides with nothing. */
  converter(field: string, source: { readonly from: string; readonly import: string }): string {
    const local = `${field}Converter${this.modelNames.has(`${field}Converter`) ? '$' : ''}`;
    this.#add(source.from, local === source.import ? local : `${source.import} as ${local}`, 'value');
    return local;
  }

  /** Imports a name from another generated file, by default a model's class from its own. */
  sibling(name: string, use: 'value' | 'type' = 'value', file = name): string {
    this.#add(`./${file}${this.extension}`, name, use);
    return name;
  }

  /** The import statements, packages first. */
  lines(): string[] {
    const rank = (module: string): string => (module.startsWith('node:') ? 0 : module.startsWith('.') ? 2 : 1) + module;
    return [...this.#modules]
      .sort(([a], [b]) => byText(rank(a), rank(b)))
      .map(([module, uses]) => {
        const typesOnly = ![...uses.values()].includes(true);
        const names = [...uses]
          .sort(([a], [b]) => byText(a.toLowerCase(), b.toLowerCase()))
          .map(([name, value]) => (value || typesOnly ? name : `type ${name}`));
        return `import ${typesOnly ? 'type ' : ''}{ ${names.join(', ')} } from ${stringLiteral(module)};`;
      });
  }

  #add(module: string, name: string, use: 'value' | 'type'): void {
    const uses = this.#modules.get(module) ?? new Map<string, boolean>();
    this.#modules.set(module, uses.set(name, use === 'value' || uses.get(name) === true));
  }
}
