import { didYouMean } from '../../../decorators/names.js';
import type { ModelSchema } from '../../../decorators/schema.js';
import { type Problem, UsageError } from '../../errors.js';
import { atLine, errorAtLine, rowsError } from '../errors.js';
import type { CsvRowOptions } from '../options.js';
import { looseKey } from '../view.js';
import { unguarded } from './formula.js';
import { type ColumnPath, csvPaths, pathsFor } from './paths.js';
import type { Row } from './split.js';

const quoted = (text: string): string => JSON.stringify(text.slice(0, 60));

/** The name that a cell of the header gives its column. */
export const headerOf = (cell: string): string => unguarded(cell).trim();

/** Finds what headers name, with the renames of the `columns` option. */
export class Columns {
  /** `null` for a column that is to be ignored. */
  readonly #renamed = new Map<string, ColumnPath | null>();

  constructor(
    readonly model: ModelSchema,
    readonly options: CsvRowOptions,
  ) {
    for (const [header, path] of Object.entries(options.columns ?? {})) {
      const paths = typeof path === 'string' ? pathsFor(model, path, options.groups) : [];
      if (path !== null && paths.length !== 1) {
        const fault = `${quoted(String(path))}, which is no field of ${model.name} that a document may set`;
        throw new UsageError(`columns renames ${quoted(header)} to ${fault}.${this.#hint(String(path))}`);
      }
      this.#renamed.set(header.trim(), paths[0] ?? null);
    }
  }

  /** Whether a header names a field, or is among the renames. */
  knows(header: string): boolean {
    return this.#renameOf(header) !== undefined || this.pathsOf(header).length > 0;
  }

  /** What a header may mean. */
  pathsOf(header: string): ColumnPath[] {
    const rename = this.#renameOf(header);
    if (rename === undefined) return pathsFor(this.model, header, this.options.groups);
    return [this.#renamed.get(rename) ?? []].flat();
  }

  /** The path of each column, or `null` for one that is ignored. It throws if the header cannot be used. */
  resolve({ line, cells }: Row): (ColumnPath | null)[] {
    const headers = cells.map(headerOf);
    const found = headers.map((header) => this.pathsOf(header));
    if (found.every((paths) => paths.length === 0)) {
      const given = headers.slice(0, 8).map(quoted).join(', ');
      const fix = `Name them as in ${csvPaths(this.model).slice(0, 8).join(', ')}, or rename them with the columns option.`;
      throw errorAtLine(line, 'unknown', `None of the columns ${given} is a field of ${this.model.name}. ${fix}`);
    }
    const problems = [...this.#doubtful(headers, found), ...this.#unknown(headers), ...this.#missing(headers)];
    if (problems.length > 0) throw rowsError(problems.map((problem) => atLine(problem, line)));
    return found.map(([path]) => (path && !path.readonly ? path : null));
  }

  *#doubtful(headers: readonly string[], found: readonly ColumnPath[][]): Iterable<Problem> {
    const taken = new Map<string, string>();
    for (const [at, label] of headers.entries()) {
      const [path, ...others] = found[at].map(({ keys }) => keys.join('.'));
      if (path === undefined) continue;
      const problem = (message: string): Problem => ({ path, label, rule: 'ambiguous', message });
      if (others.length > 0) yield problem(`The column ${quoted(label)} may mean ${[path, ...others].join(' or ')}.`);
      else if (taken.has(path))
        yield problem(`The columns ${quoted(taken.get(path)!)} and ${quoted(label)} are one field.`);
      taken.set(path, label);
    }
  }

  *#unknown(headers: readonly string[]): Iterable<Problem> {
    for (const label of headers.filter((header) => header !== '' && !this.knows(header))) {
      this.options.onUnknown?.(label, undefined);
      if (!this.options.strict) continue;
      const message = `${this.model.name} has no field ${quoted(label)} that this file may set.${this.#hint(label)}`;
      yield { path: label, label, rule: 'unknown', message };
    }
  }

  /** A misspelt rename would leave its column unread. */
  *#missing(headers: readonly string[]): Iterable<Problem> {
    const used = new Set(headers.map((header) => this.#renameOf(header)));
    for (const [label, path] of this.#renamed) {
      if (!path || used.has(label)) continue;
      const message = `The file has no column ${quoted(label)} to rename.${didYouMean(label, headers)}`;
      yield { path: path.keys.join('.'), label, rule: 'unknown', message };
    }
  }

  #renameOf(header: string): string | undefined {
    if (this.#renamed.has(header)) return header;
    return [...this.#renamed.keys()].find((each) => looseKey(each) === looseKey(header));
  }

  #hint(path: string): string {
    return didYouMean(path.slice(0, 100), csvPaths(this.model, this.options.groups));
  }
}
