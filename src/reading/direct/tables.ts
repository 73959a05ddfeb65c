import { decodeNumber } from '../../../cypher/decode.js';
import type { EdgeTable, Tables } from '../../../cypher/read/tables.js';
import { NO_LINKS, newSlot } from '../../entity/slots.js';
import type { Id, Link, Slot } from '../../entity/state.js';
import type { Stateful } from '../../entity/stateful.js';
import type { Columns, Found, Sink } from '../intake.js';
import { sortLinks } from '../links.js';
import type { Fresh, FreshObjects } from './fresh.js';

/** Builds the objects of a read's tables as their rows come, and joins them at the end. */
export class TableAssembly implements Sink, Found {
  readonly roots: Stateful[] = [];
  readonly keys: unknown[][] = [];
  /** For each table of an owned model, the object of each row. */
  readonly #rows: (Fresh | null)[][] = [];
  /**
   * For each table, the object of each row. It is `null` for a shared one without an id, and for one that an earlier row
   * stood for, whose edges would otherwise count twice.
   */
  readonly #owners: (Fresh | null)[][] = [];
  /** For each table of edges, the decoded values of all its rows, one after another. */
  readonly #edges: unknown[][] = [];

  constructor(
    private readonly tables: Tables,
    private readonly objects: FreshObjects,
  ) {
    for (let at = 0; at < tables.nodes.length; at++) {
      this.#rows.push([]);
      this.#owners.push([]);
    }
    for (let at = 0; at < tables.edges.length; at++) this.#edges.push([]);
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
    for (let at = 0; at < edges.length; at++) {
      const values = this.#edges[at];
      for (const edge of columns[nodes.length + at]) for (const value of edge) values.push(decodeNumber(value));
    }
  }

  /** Call it once all the records are taken. */
  join(): this {
    const { edges } = this.tables;
    for (let at = 0; at < edges.length; at++) this.#join(edges[at], this.#edges[at]);
    return this;
  }

  #join({ relation, from, to }: EdgeTable, values: readonly unknown[]): void {
    const { owned, list, position: field } = relation;
    const owners = this.#owners[from];
    const rows = this.#rows[to];
    const known = this.objects.known(this.tables.nodes[to].selection);
    const unsorted: Slot[] = [];
    /** For owners with an edge that leads to no object, its position. */
    const partial: [Fresh, number][] = [];
    for (let at = 0, nth = 0; at < values.length; nth++) {
      const owner = owners[values[at++] as number];
      const target = owned ? rows[nth] : known.get(values[at++] as Id);
      const position = list ? (values[at++] as number | null) : null;
      if (!owner) continue;
      if (!target) {
        partial.push([owner, position ?? -1]);
        continue;
      }
      if (owned) target.state.home ??= { owner: owner.object, relation };
      const slot = owner.state.slots[field]!;
      const link = { target: target.object, position, edge: null };
      if (slot.links === NO_LINKS) slot.links = [link];
      else if ((slot.links as Link[]).push(link) === 2) unsorted.push(slot);
    }
    for (const slot of unsorted) {
      // A list that has grown has room to spare, and this one stays as long as its owner.
      const links = slot.links!.slice();
      sortLinks(links);
      slot.links = links;
    }
    for (const [{ state }, position] of partial) {
      const slot = state.slots[field]!;
      slot.nextPosition = Math.max(slot.nextPosition ?? 0, position + 1, (slot.links!.at(-1)?.position ?? -1) + 1);
    }
  }
}
