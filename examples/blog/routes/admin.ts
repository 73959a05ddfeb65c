import type { Database } from 'holon-ogm';
import { type Context, Hono } from 'hono';
import { type Form, formOf, posted, refused } from '../forms.js';
import { Comment, Post, Status } from '../models.js';
import { PostForm } from '../post-form.js';
import { dashboard, editor } from '../views/admin.js';
import { page } from '../views/layout.js';

const ID = ':id{\\d{1,15}}';
const idOf = (c: Context) => Number(c.req.param('id'));

/** The post was changed, in another tab perhaps, after the editor was opened. */
class StaleEdit extends Error {
  constructor(readonly revision: number) {
    super('This post was changed after you opened it. Your text is below; saving again replaces that change.');
  }
}

async function showEditor(c: Context, form: Form) {
  const id = idOf(c) || null;
  return page(c, id ? 'Edit post' : 'New post', editor(id, form, await Status.findAll()));
}

/** Validates the editor's form and has it stored, or shows it again with what was typed. */
async function submit(c: Context, store: (form: PostForm) => Promise<Post>) {
  const values = await posted(c);
  try {
    const form = await PostForm.fromObject(values);
    await form.validate();
    return c.redirect(`/posts/${(await store(form)).id}`, 303);
  } catch (error) {
    c.status(error instanceof StaleEdit ? 409 : 422);
    if (!(error instanceof StaleEdit)) return showEditor(c, refused(values, error));
    return showEditor(c, { values: { ...values, revision: `${error.revision}` }, errors: { revision: error.message } });
  }
}

/** The owner's pages. */
export function adminRoutes(db: Database): Hono {
  const routes = new Hono();

  // A courtesy: without it, the access rules would still refuse each of these writes.
  routes.use(async (c, next) => (c.var.actor ? next() : c.redirect('/login', 303)));

  routes.get('/', async (c) => {
    const [posts, waiting, statuses] = await Promise.all([
      Post.findAll({ orderBy: { id: 'desc' }, include: ['comments.$count'] }),
      Comment.findAll({ where: { approved: false }, orderBy: { createdAt: 'asc' }, include: ['post'] }),
      Status.findAll(),
    ]);
    return page(c, 'Dashboard', dashboard(posts, waiting, statuses));
  });

  routes.get('/posts/new', (c) => showEditor(c, formOf()));

  routes.post('/posts/new', (c) =>
    submit(c, (form) => db.transaction(async () => (await form.applyTo(new Post())).push())),
  );

  routes.get(`/posts/${ID}`, async (c) => {
    const post = await Post.findById(idOf(c));
    if (!post) return c.notFound();
    const { title, body, status, revision, tags } = post;
    const names = tags.map(({ name }) => name).join(', ');
    return showEditor(c, formOf({ title, body, status, tags: names, revision: `${revision}` }));
  });

  // updateById() holds the post's lock, so a comment that arrives meanwhile waits its turn and neither is lost.
  routes.post(`/posts/${ID}`, (c) =>
    submit(c, (form) =>
      Post.updateById(idOf(c), (post) => {
        if (post.revision !== form.revision) throw new StaleEdit(post.revision);
        return form.applyTo(post);
      }),
    ),
  );

  routes.post(`/posts/${ID}/status`, async (c) => {
    const { status } = await posted(c);
    await Post.updateById(idOf(c), (post) => {
      post.status = status ?? post.status;
      post.revision += 1;
    });
    return c.redirect('/admin', 303);
  });

  routes.post(`/posts/${ID}/remove`, async (c) => {
    await Post.removeById(idOf(c)); // its comments go, and its tags stay
    return c.redirect('/admin', 303);
  });

  routes.post(`/comments/${ID}/approve`, async (c) => {
    await Comment.updateAll({ where: { id: idOf(c) }, set: { approved: true } });
    return c.redirect('/admin', 303);
  });

  routes.post(`/comments/${ID}/remove`, async (c) => {
    await Comment.removeById(idOf(c));
    return c.redirect('/admin', 303);
  });

  return routes;
}
