import { decodeNumber } from '../../../cypher/decode.js';
import type { EdgeTable, Tables } from '../../../cypher/read/tables.js';
import { NO_LINKS, newSlot } from '../../entity/slots.js';
import type { Id, Link } from '../../entity/state.js';
import type { Stateful } from '../../entity/stateful.js';
import type { Columns, Found, Sink } from '../intake.js';
import { sortLinks } from '../links.js';
import type { Fresh, FreshObjects } from './fresh.js';

/** Builds the objects of a read's tables as their rows come, and joins them at the end. */
export class TableAssembly implements Sink, Found {
  readonly roots: Stateful[] = [];
  readonly keys: unknown[][] = [];
  /** For each table, the object of each row. A shared one without an id is left out, as nothing can point at it. */
  readonly #rows: (Fresh | null)[][] = [];
  /** The same, with `null` for an object that an earlier row stood for, whose edges would otherwise count twice. */
  readonly #owners: (Fresh | null)[][] = [];
  readonly #records: Columns[] = [];

  constructor(
    private readonly tables: Tables,
    private readonly objects: FreshObjects,
  ) {
    for (let at = 0; at < tables.nodes.length; at++) {
      this.#rows.push([]);
      this.#owners.push([]);
    }
  }

  take(columns: Columns): void {
    const { objects } = this;
    const { nodes, edges } = this.tables;
    for (let at = 0; at < nodes.length; at++) {
      const { selection, shape } = nodes[at];
      const { model, steps } = selection;
      const known = objects.known(selection);
      const rows = this.#rows[at];
      const owners = this.#owners[at];
      for (const row of columns[at]) {
        const id = row[shape.idAt];
        const fresh = id === null && model.persistent ? null : objects.get(known, model, id);
        const first = fresh?.shape === null;
        if (first) {
          objects.fill(fresh, shape, row);
          for (const { relation } of steps) fresh.state.slots[relation.position] = newSlot(NO_LINKS);
        }
        owners.push(first ? fresh : null);
        if (!model.persistent) rows.push(fresh);
        else if (at === 0 && fresh) this.roots.push(fresh.object);
      }
    }
    if (columns.length > nodes.length + edges.length) this.keys.push(...columns[nodes.length + edges.length]);
    this.#records.push(columns);
  }

  /** Call it once all the records are taken. */
  join(): this {
    const { nodes, edges } = this.tables;
    for (let at = 0; at < edges.length; at++) this.#join(edges[at], nodes.length + at);
    return this;
  }

  #join({ relation, from, to }: EdgeTable, column: number): void {
    const { owned, list, position: field } = relation;
    const owners = this.#owners[from];
    const rows = this.#rows[to];
    const known = this.objects.known(this.tables.nodes[to].selection);
    const unsorted: Link[][] = [];
    /** For owners with an edge that leads to no object, its position. */
    const partial: [Fresh, number][] = [];
    let nth = 0;
    for (const record of this.#records) {
      for (const edge of record[column]) {
        const owner = owners[decodeNumber(edge[0]) as number];
        const target = owned ? rows[nth++] : known.get(decodeNumber(edge[1]) as Id);
        if (!owner) continue;
        const position = list ? (decodeNumber(edge[owned ? 1 : 2]) as number | null) : null;
        if (!target) {
          partial.push([owner, position ?? -1]);
          continue;
        }
        if (owned) target.state.home ??= { owner: owner.object, relation };
        const slot = owner.state.slots[field]!;
        const link = { target: target.object, position, edge: null };
        if (slot.links === NO_LINKS) slot.links = [link];
        else if ((slot.links as Link[]).push(link) === 2) unsorted.push(slot.links as Link[]);
      }
    }
    for (const links of unsorted) sortLinks(links);
    for (const [{ state }, position] of partial) {
      const slot = state.slots[field]!;
      slot.nextPosition = Math.max(slot.nextPosition ?? 0, position + 1, (slot.links!.at(-1)?.position ?? -1) + 1);
    }
  }
}
