import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { Database } from 'holon-ogm';
import { Owner, Post } from './models.js';
import { hashPassword } from './passwords.js';

/**
 * Gives a new blog its owner and the sample posts. A given password replaces the stored one. If a new owner is given
 * none, a random one is made and returned: only its hash is kept.
 */
export function setUp(db: Database, password?: string): Promise<string | undefined> {
  return db.as('owner', () =>
    db.transaction(async () => {
      const stored = await Owner.findOne();
      if (stored && !password) return undefined;
      const chosen = password || randomBytes(12).toString('base64url');
      const owner = stored ?? new Owner();
      owner.passwordHash = await hashPassword(chosen);
      await owner.push();
      if (!stored && !(await Post.exists())) {
        // In the file, tags with the same `$key` are one object.
        await Post.pushAll(await Post.listFromJson(await readFile(new URL('./data/samples.json', import.meta.url))));
      }
      return password ? undefined : chosen;
    }),
  );
}
