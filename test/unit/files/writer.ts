// A process that adds rows to a file, counts each in row 1, and prints the name of each row that was acknowledged.
import { ConflictError, FileModel, Model, Property } from 'holon-ogm';

const [file, prefix, count] = process.argv.slice(2);

@Model({ file })
class Entry extends FileModel {
  @Property('string') name!: string;
  @Property('integer') count!: number;
}

async function add(name: string): Promise<void> {
  const total = (await Entry.findById(1))!;
  total.count++;
  try {
    await Entry.pushAll([total, Object.assign(new Entry(), { name })]);
  } catch (error) {
    if (!(error instanceof ConflictError)) throw error;
    return add(name);
  }
}

process.send!('ready');
process.once('message', async () => {
  for (let at = 0; at < Number(count); at++) {
    await add(`${prefix}${at}`);
    process.send!(`${prefix}${at}`);
  }
  process.disconnect();
});
