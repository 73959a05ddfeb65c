import { Entity, Model, Property } from 'holon-ogm';

// Two classes of one name in two scopes, which is what a minifier leaves.

export const Cat = (() => {
  @Model({ label: 'Cat' })
  class A extends Entity {
    @Property('integer') value!: number;
  }
  return A;
})();

export const Dog = (() => {
  @Model({ label: 'Dog' })
  class A extends Entity {
    @Property('string') value!: string;
  }
  return A;
})();
