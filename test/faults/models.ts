import { Child, Entity, Model, Property } from 'holon-ogm';

/** Owned, and given a new id by each push of its account. */
@Model(false)
export class Journal extends Entity {
  @Property(['string']) tokens!: string[];
}

/** Owned, and moved from account to account. */
@Model({ persistent: false, keepId: true })
export class Coin extends Entity {}

@Model({ persistent: false, keepId: true })
export class Memo extends Entity {
  @Property('string') token!: string;
}

@Model(true)
export class Account extends Entity {
  @Property('integer') balance!: number;
  @Property('integer') visits!: number;
  @Child(() => Journal) journal!: Journal;
  @Child(() => [Coin]) coins!: Coin[];
  @Child(() => [Memo], { lazy: true }) memos!: Memo[];
}

@Model(false)
export class Part extends Entity {
  @Property('integer') size!: number;
}

@Model(true)
export class Item extends Entity {
  @Property('string') token!: string;
  @Child(() => Part) part!: Part;
}

/** Its hook writes in the same transaction. */
@Model(true)
export class Ticket extends Entity {
  @Property('string') last!: string;

  async afterUpdate(): Promise<void> {
    await newItem(this.last).push();
  }
}

@Model(true)
export class Tag extends Entity {
  @Property('string', { unique: true }) name!: string;
  @Property('string') last!: string;
}

export const MODELS = [Account, Item, Ticket, Tag];

export function newItem(token: string): Item {
  const item = Object.assign(new Item(), { token });
  item.part.size = 1;
  return item;
}
