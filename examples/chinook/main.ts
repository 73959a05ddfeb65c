// Stores the Chinook music shop in a throw-away Neo4j, reads it back, and checks ten queries against the file.
//   npx tsx examples/chinook/main.ts path/to/chinook.json
import { deepStrictEqual } from 'node:assert';
import { connect } from 'holon-ogm';
import { startNeo4j } from 'holon-ogm/testing';
import { Album, Artist, Customer, Employee, Genre, Invoice, MediaType, Playlist, type Shop, Track } from './models.js';
import { questions } from './questions.js';
import { readTables } from './read-file.js';
import type { Tables } from './tables.js';
import { toObjects } from './to-objects.js';
import { toTables } from './to-tables.js';

const file = fileFromArguments();
const server = await startNeo4j();
await server.reset();
const { uri, username, password } = server;
const db = await connect({ uri, username, password, models: [Invoice, Playlist] });

try {
  await store(toObjects(file));
  console.log(
    `Stored ${Object.entries(file)
      .map(([table, rows]) => `${table} ${rows.length}`)
      .join(', ')}`,
  );

  deepStrictEqual(toTables(await readBack()), file);
  console.log('Read back equal to the file\n');

  for (const { title, ask, expected } of questions(file)) {
    const ids = (await ask()).map((object) => object.id);
    deepStrictEqual(ids, expected);
    console.log(`${title}: ${ids.length} (ids ${ids.slice(0, 5).join(', ')}${ids.length > 5 ? ', ...' : ''})`);
  }
  console.log('\nEvery answer matches the file');
} finally {
  await db.close();
  await server.stop();
}

function fileFromArguments(): Tables {
  const path = process.argv[2];
  try {
    if (path) return readTables(path);
    console.error('Usage: npx tsx examples/chinook/main.ts path/to/chinook.json');
  } catch (error) {
    console.error(`Cannot read ${path}: ${(error as Error).message}`);
  }
  process.exit(1);
}

// A push writes all that it reaches, but some artists have no album and some tracks were never sold.
function store(shop: Shop): Promise<void> {
  return db.transaction(async () => {
    await Genre.pushAll(shop.genres);
    await MediaType.pushAll(shop.mediaTypes);
    await Artist.pushAll(shop.artists);
    await Album.pushAll(shop.albums);
    await Track.pushAll(shop.tracks);
    await Playlist.pushAll(shop.playlists);
    await Employee.pushAll(shop.employees);
    await Customer.pushAll(shop.customers);
    await Invoice.pushAll(shop.invoices);
  });
}

async function readBack(): Promise<Shop> {
  return {
    genres: await Genre.findAll(),
    mediaTypes: await MediaType.findAll(),
    artists: await Artist.findAll(),
    albums: await Album.findAll(),
    tracks: await Track.findAll(),
    playlists: await Playlist.findAll(),
    employees: await Employee.findAll(),
    customers: await Customer.findAll(),
    invoices: await Invoice.findAll(),
  };
}
