import { connect } from 'holon-ogm';
import { Author } from './author.js';
import { Cat, Dog } from './twins.js';

/** Does all that depends on how classes and decorators were compiled. The test looks at the graph that it leaves. */
export async function scenario(): Promise<void> {
  const db = await connect({ models: [Author, Cat, Dog] });
  try {
    const ann = new Author();
    ann.name = 'Ann';
    ann.age = 40;
    ann.profile.city = 'Oslo';
    ann.pinned.title = 'First';
    ann.pinned.author = ann;
    await ann.push();

    const loaded = (await Author.findById(ann.id))!;
    loaded.role = `senior ${loaded.pinned.author.role}`;
    await loaded.push();

    const merged = await Author.fromObject({ id: ann.id, age: 41, profile: { motto: 'Onward' } });
    await merged.push();

    await Object.assign(new Cat(), { value: 9 }).push();
    await Object.assign(new Dog(), { value: 'woof' }).push();
  } finally {
    await db.close();
  }
}
