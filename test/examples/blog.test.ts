import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { AccessError, link } from 'holon-ogm';
import { afterEach, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { serveBlog } from '../../examples/blog/app.js';
import { Comment, Owner, Post, Tag } from '../../examples/blog/models.js';
import { setUp } from '../../examples/blog/set-up.js';
import { useBrowser } from '../support/browser.js';
import { useDatabase } from '../support/database.js';
import { connectionEnvironment, root } from '../support/programs.js';

const PASSWORD = 'a password for the test';
const WELCOME = 'Welcome to a blog that is a graph';

const t = useDatabase([Post, Owner]);
let blog: Awaited<ReturnType<typeof serveBlog>>;

function useBlog(): void {
  beforeEach(async () => {
    await setUp(t.db, PASSWORD);
    blog = await serveBlog(t.db, 0);
  });
  afterEach(() => blog.close());
}

const idOf = async (title: string): Promise<number> =>
  (await t.raw('MATCH (p:Post {title: $title}) RETURN p.id AS id', { title }))[0].id;

const count = async (pattern: string): Promise<number> => (await t.raw(`RETURN COUNT { ${pattern} } AS n`))[0].n;

/** Posts a form as one of the blog's own pages would. */
function send(path: string, fields: Record<string, string> = {}, headers = {}, url = blog.url): Promise<Response> {
  const body = new URLSearchParams(fields);
  return fetch(url + path, { method: 'POST', body, headers: { origin: url, ...headers }, redirect: 'manual' });
}

async function ownerCookie(): Promise<{ cookie: string }> {
  const response = await send('/login', { password: PASSWORD });
  return { cookie: response.headers.get('set-cookie')!.split(';')[0] };
}

describe('in a browser', () => {
  const b = useBrowser();
  useBlog();

  const texts = (selector: string) => b.page.locator(selector).allInnerTexts();
  const open = (path: string) => b.page.goto(blog.url + path);

  async function follow(role: 'link' | 'button', name: string, within = 'body'): Promise<void> {
    const loaded = b.page.waitForEvent('load');
    await b.page.locator(within).getByRole(role, { name, exact: true }).first().click();
    await loaded;
  }

  async function fill(fields: Record<string, string>): Promise<void> {
    for (const [label, value] of Object.entries(fields)) await b.page.getByLabel(label, { exact: true }).fill(value);
  }

  async function logIn(password = PASSWORD): Promise<void> {
    await open('/login');
    await fill({ Password: password });
    await follow('button', 'Log in');
  }

  test('a guest reads published posts, ten a page and by tag, and sees no trace of what is hidden', async () => {
    await open('/');
    expect(await texts('.summary h2')).toHaveLength(10);
    expect((await texts('.summary'))[0]).toMatch(new RegExp(`${WELCOME}[^]*2 comments`));
    const cloud = ['access', 'forms', 'graphs', 'holon', 'modelling', 'neo4j', 'queries', 'typescript'];
    expect(await texts('.cloud a')).toEqual(cloud);
    expect(await b.page.locator('.cloud a', { hasText: 'graphs' }).getAttribute('title')).toBe('4 posts');
    expect(await texts('.latest li')).toHaveLength(4);
    expect(await b.page.content()).not.toMatch(/passer-by|old hand/);

    await follow('link', 'Older →');
    expect(await texts('.summary h2')).toEqual(['Plain Neo4j underneath', 'First light']);
    await follow('link', 'access', '.cloud');
    expect(await texts('.summary h2')).toEqual(['Rules, not ifs', 'Counting what you may see']);
    await open('/?tag=plans');
    expect(await texts('.summary')).toEqual([]);
  });

  test('a comment gets its errors beside its fields, and appears as text once it is approved', async () => {
    const [path, text] = [`/posts/${await idOf('First light')}`, '<img src=x onerror=alert(1)> & "so on"'];
    await open(path);
    await fill({ Name: '  ', 'E-mail': 'nowhere', Comment: text });
    await follow('button', 'Send');
    expect(await texts('.field small')).toEqual(['Name is required.', 'That is not an e-mail address.', '']);
    await fill({ Name: 'Guest', 'E-mail': 'guest@example.com' });
    await follow('button', 'Send');
    expect(await texts('[role=status]')).toEqual([expect.stringContaining('once it is approved')]);
    expect(await texts('.comment')).toEqual([]);

    await logIn('wrong');
    expect(await texts('.error')).toEqual(['That is not the password.']);
    await logIn();
    await follow('button', 'Approve', '.comment:has-text("guest@example.com")');
    await follow('button', 'Log out');
    expect((await texts('.latest p'))[0]).toBe(text);
    await open(path);
    expect(await texts('.comment .text')).toEqual([text]);
    expect(await b.page.content()).not.toContain('guest@example.com');
    expect(await count('(:Post)-[{_owned: true}]->(:Comment {name: "Guest", approved: true})')).toBe(1);
  });

  test('the owner writes, publishes, edits, archives and removes a post, whose Markdown is harmless', async () => {
    await logIn();
    await follow('link', 'New post');
    await fill({
      Text: '**Bold** <script>alert(1)</script> [bad](javascript:alert(1)) [good](/)',
      Tags: 'x'.repeat(31),
    });
    await follow('button', 'Save');
    expect(await texts('.field .error:not(:empty)')).toEqual([
      'Title is required.',
      expect.stringContaining('10 tags'),
    ]);
    await fill({ Title: 'Fresh', Tags: 'Graphs, c++ & co,graphs' });
    await follow('button', 'Save');
    expect(await texts('.prose :is(strong, a, script)')).toEqual(['Bold', 'good']);
    expect(await texts('main .badge')).toEqual(['Draft']);
    const address = b.page.url();
    const forGuests = async () => (await fetch(address)).status;
    expect(await forGuests()).toBe(404);
    await follow('link', 'c++ & co', 'main');
    expect(await texts('.summary h2')).toEqual(['Fresh']);

    const row = 'tr:has-text("Fresh")';
    await open('/admin');
    await follow('button', 'Publish', row);
    expect(await forGuests()).toBe(200);
    await follow('link', 'Edit', row);
    await send(`${new URL(address).pathname}/comments`, { name: 'Guest', text: 'Meanwhile' });
    await fill({ Title: 'Fresh again' });
    await follow('button', 'Save');
    expect(await texts('h1, .comment .text')).toEqual(['Fresh again', 'Meanwhile']);

    await open('/admin');
    await follow('button', 'Archive', row);
    expect([await texts(`${row} .badge`), await forGuests()]).toEqual([['Archived'], 404]);
    await follow('link', 'Edit', row);
    await b.page.getByText('Remove this post…').click();
    await follow('button', 'Remove it, with its comments');
    const left = ['(:Post)', '(:Comment {text: "Meanwhile"})', '(:Tag {name: "graphs"})', '(:Tag {name: "c++ & co"})'];
    expect(await Promise.all(left.map(count))).toEqual([14, 0, 1, 1]);
  });
});

describe('over HTTP', () => {
  useBlog();

  test('comments that arrive during an edit are kept with it, and a stale edit comes back with its text', async () => {
    const [id, owner] = [await idOf('First light'), await ownerCookie()];
    const edit = (body: string) =>
      send(`/admin/posts/${id}`, { title: 'T', body, tags: 'a', status: 'published', revision: '0' }, owner);
    const comment = (n: number) => send(`/posts/${id}/comments`, { name: 'Guest', text: `${n}` });
    const responses = await Promise.all([comment(1), comment(2), edit('Edited'), comment(3), comment(4)]);
    expect(responses.map(({ status }) => status)).toEqual([303, 303, 303, 303, 303]);

    const stale = await edit('From another tab');
    expect([stale.status, await stale.text()]).toEqual([
      409,
      expect.stringMatching(/value="1"[\s\S]*From another tab/),
    ]);
    expect(await count('(:Post {body: "Edited"})-->(:Comment)')).toBe(4);
  });

  test('the access rules alone keep a guest from writing anything but a comment that waits', async () => {
    const post = await Post.findOneOrFail({ where: { title: WELCOME }, depth: 0 });
    const approved = await Comment.fromObject({ name: 'Guest', text: 'Mine', approved: true });
    await expect(link(post, 'comments', approved)).rejects.toThrow(AccessError);
    await expect(Post.updateById(post.id, (own) => (own.title = 'Mine'))).rejects.toThrow(AccessError);
    await expect(Post.removeById(post.id)).rejects.toThrow(AccessError);
    expect([await Owner.findCount(), await Tag.findCount()]).toEqual([0, 8]);

    const fields = { name: 'Guest', text: 'Mine', approved: 'true' };
    expect((await send(`/posts/${post.id}/comments`, fields)).status).toBe(303);
    expect((await send(`/posts/${await idOf('Plans for the spring')}/comments`, fields)).status).toBe(404);
    expect(await t.raw('MATCH (c:Comment {text: "Mine"}) RETURN c.approved AS approved')).toEqual([
      { approved: false },
    ]);
  });

  test('a write needs a live session and a form from the blog, and guessing is slowed', async () => {
    const [remove, owner] = [`/admin/posts/${await idOf(WELCOME)}/remove`, await ownerCookie()];
    expect((await send(remove, {}, { ...owner, origin: 'http://127.0.0.1:1' })).status).toBe(403);
    await send('/logout', {}, owner);
    expect((await send(remove, {}, owner)).headers.get('location')).toBe('/login');
    expect(await count('(:Post)')).toBe(14);
    const guesses = await Promise.all(Array.from({ length: 6 }, () => send('/login', { password: 'guess' })));
    expect(guesses.map(({ status }) => status).sort()).toEqual([401, 401, 401, 401, 401, 429]);
  });

  test('a wrong address is not found, and a wrong form is refused', async () => {
    for (const path of ['/?page=0', '/?page=x', '/?page=3', '/posts/x', '/posts/0', `/posts/${'9'.repeat(30)}`])
      expect([path, (await fetch(blog.url + path)).status]).toEqual([path, 404]);
    const [id, owner] = [await idOf(WELCOME), await ownerCookie()];
    expect((await send(`/admin/posts/${id}/status`, { status: 'lost' }, owner)).status).toBe(422);
    expect((await send(`/posts/${id}/comments`, { name: 'Guest', text: 'x'.repeat(2001) })).status).toBe(422);
  });
});

test('the program sets itself up, prints a random password that is stored only as a hash, and stops', async () => {
  const env = { ...process.env, ...connectionEnvironment(), PORT: '0', BLOG_PASSWORD: '' };
  const child = spawn(process.execPath, ['--import', 'tsx', 'examples/blog/main.ts'], { cwd: root, env });
  onTestFinished(() => void child.kill('SIGKILL'));
  let said = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (said += text));
  await expect.poll(() => said, { timeout: 50_000 }).toContain('Ctrl-C');
  const [, password, url] = /password is (\S{16}) [\s\S]*(http:\/\/127\.0\.0\.1:\d+)/.exec(said)!;

  expect(await setUp(t.db)).toBeUndefined();
  expect((await send('/login', { password }, {}, url)).headers.get('set-cookie')).toMatch(/HttpOnly; SameSite=Lax/);
  expect(JSON.stringify(await t.raw('MATCH (o:Owner) RETURN properties(o)'))).not.toContain(password);
  expect(await count('(:Post)')).toBe(14);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([0, null]);
});
