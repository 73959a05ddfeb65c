import { checkpoint } from './account/checkpoint.js';
import { duplicate, Graph, type Id, isOwned, type Node, nameOf, View } from './account/graph.js';
import type { Instance } from './account/memory.js';
import type { Context } from './account/push.js';
import { textOf } from './account/values.js';
import { skip, Verdict } from './account/verdict.js';
import { expectSame, Mismatch } from './compare/mismatch.js';
import { compareStored, draw, READ_GRAPH, type StoredRow } from './compare/stored.js';
import { type Actor, hookLog, type Real } from './models/classes.js';
import type { Family, Kind, Relation } from './models/kind.js';
import type { Server } from './server.js';
import type { Question } from './steps/questions.js';

/** A call of the mapper, and what the account makes of it. */
interface Call<P, R> {
  /** Changes the account as the call should change the graph, and says whether it must or may throw. */
  predict(context: Context): P;
  call(): Promise<R>;
  /** Runs if the call succeeded and the graph is right, to bring the objects up to date and check the result. */
  settle?(predicted: P, result: R): void;
}

/** The state of one program: the account, beside the server and the mapper's objects. */
export class World {
  readonly account = { graph: new Graph(), held: [] as Instance[] };
  readonly view: View;
  /** The number of the step under way. Names are made from it, so they stay the same when a program is shrunk. */
  step = 0;
  /** The objects that this step has read or written. */
  readonly current = new Set<Instance>();
  /** Whether this step has made a call that could write, and what that call threw. */
  wrote = false;
  refusal?: Error & { code: string };
  inTransaction = false;
  /** Replies that the program keeps, by their variable. */
  readonly documents = new Map<string, Real>();
  /** The last question, which is asked again after each write. */
  question?: Question;
  /** The objects that were used last come first. This only steers which steps are made up. */
  recent: Instance[] = [];

  constructor(
    readonly server: Server,
    readonly family: Family,
    readonly actor: Actor,
    readonly cache: boolean,
  ) {
    this.view = new View(this.graph, actor);
  }

  get graph(): Graph {
    return this.account.graph;
  }

  get held(): Instance[] {
    return this.account.held;
  }

  /** The options of a read. */
  get reading(): { useCache?: true } {
    return this.cache ? { useCache: true } : {};
  }

  kind(name: string): Kind {
    return this.family.kinds.find((kind) => kind.name === name) ?? skip();
  }

  node(name: string): Node {
    return this.graph.nodes.find((node) => nameOf(node) === name) ?? skip();
  }

  /** The id of a node, which has to have one. */
  idOf(name: string): Id {
    return this.node(name).id ?? skip();
  }

  instance(variable: string): Instance {
    const instance = this.held.find((each) => each.variable === variable) ?? skip();
    this.recent = [instance, ...this.recent.filter((each) => each !== instance)];
    return instance;
  }

  /** A new object is known by its name, and one that was read by its name and the step that read it. */
  hold(instance: Instance, real: Real): Instance {
    let variable = textOf(instance.values.name!) + (instance.status === 'new' ? '' : `_${this.step}`);
    while (this.held.some((each) => each.variable === variable)) variable += '_';
    this.held.push(Object.assign(instance, { variable, real }));
    this.recent.unshift(instance);
    return instance;
  }

  /** Lets go of objects whose state the docs leave open, and of all that lead to them. */
  forget(instances: readonly Instance[]): void {
    const gone = new Set(instances);
    const leadsTo = ({ slots, place }: Instance, other: Instance) =>
      place?.owner === other ||
      Object.values(slots).some(({ entries, read = [] }) =>
        [...entries, ...read].some(({ member }) => member === other),
      );
    for (const other of gone) for (const each of this.held) if (leadsTo(each, other)) gone.add(each);
    this.account.held = this.held.filter((each) => !gone.has(each));
  }

  /** An object whose key has gone to another node now stands for that one, and cannot know it. */
  forgetReplaced(): void {
    const isReplaced = ({ kind, id, read }: Instance) =>
      kind.key && (this.graph.find(kind, id)?.values.name ?? read.name) !== read.name;
    this.forget(this.held.filter(isReplaced));
  }

  /** The stored graph is the account's. */
  async compareStored(): Promise<void> {
    const { db, cypher } = this.server;
    const text = Object.assign([READ_GRAPH], { raw: [READ_GRAPH] });
    const rows = await (this.inTransaction
      ? db.cypher<StoredRow>(text).options({ readOnly: true })
      : cypher<StoredRow>(READ_GRAPH));
    compareStored(this.family, this.graph, rows);
  }

  /** As `compareStored`, after a failure: not even a version has moved. */
  async compareUnchanged(): Promise<void> {
    const versions = () => this.graph.nodes.map(({ version }) => version);
    const before = versions();
    await this.compareStored();
    expectSame('a call that threw has moved a version', '', versions(), before);
    expectSame(
      'afterCommit fired for a call that threw',
      '',
      hookLog.filter((line) => line.startsWith('afterCommit')),
      [],
    );
  }

  /** Makes a call, and holds it to the account. It gives whether the call succeeded. */
  async attempt<P, R>({ predict, call, settle }: Call<P, R>): Promise<boolean> {
    const [restore, verdict] = [checkpoint(this.account), new Verdict()];
    const before = new Map(this.graph.nodes.map((node) => [node, duplicate(node)]));
    this.graph.deleted = [];
    let predicted: P;
    let result: R;
    try {
      predicted = predict({ view: this.view, verdict });
    } catch (error) {
      restore();
      throw error;
    }
    this.wrote = true;
    hookLog.length = 0;
    try {
      result = await call();
    } catch (error) {
      restore();
      this.refusal = error as Error & { code: string };
      if (!verdict.codes.has(this.refusal.code)) throw unexpected(error, verdict.reasons);
      if (!this.inTransaction) await this.compareUnchanged();
      return false;
    }
    if (verdict.reasons.length > 0)
      throw new Mismatch('a call succeeded that should have thrown', verdict.reasons.join('; '));
    await this.compareStored();
    this.compareEffects(before);
    settle?.(predicted, result);
    return true;
  }

  /** A changed aggregate has a new version, and hooks have fired for what was created and deleted. */
  private compareEffects(before: ReadonlyMap<Node, Node>): void {
    const { graph } = this;
    const isNewer = (node: Node) => !before.has(node) || node.version! > before.get(node)!.version!;
    for (const [node, was] of before) {
      if (isOwned(node) || !graph.has(node) || isNewer(node)) continue;
      // An edge with no direction moves the version of the end that wrote it.
      const isOwn = (to: Node, { direction }: Relation) => graph.has(to) && !(direction === 'both' && isNewer(to));
      if (draw(was, isOwn) !== draw(node, isOwn))
        throw new Mismatch('a changed aggregate has kept its version', nameOf(node));
    }
    const [old, now] = [[...before.values()], graph.nodes].map((nodes) =>
      nodes.filter(({ kinds }) => kinds[0].hooks).map(nameOf),
    );
    for (const name of new Set([...old, ...now])) {
      const growth = now.filter((each) => each === name).length - old.filter((each) => each === name).length;
      const hook = `${growth > 0 ? 'afterCreate' : 'afterRemove'} ${name}`;
      if (growth !== 0 && !hookLog.includes(hook)) throw new Mismatch('a hook did not fire', hook);
      if (hookLog.includes(`afterRemove ${name}`) && !graph.deleted.includes(name))
        throw new Mismatch('a remove hook fired for an object that stays', name);
    }
  }
}

/** A throw that the rules do not allow. */
export function unexpected(error: unknown, reasons: readonly string[] = []): Mismatch {
  if (error instanceof Mismatch) return error;
  const { code, name, message, stack } = error as Error & { code?: string };
  const expected = reasons.length > 0 ? `\n  It should have thrown because ${reasons.join('; ')}.` : '';
  return new Mismatch(`a call threw ${code ?? name}`, `  ${code ? message : stack}${expected}`);
}
