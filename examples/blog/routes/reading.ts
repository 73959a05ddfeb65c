// Nothing here asks whether a post is published or a comment approved: the rules in models.ts see to that.
import { link, type Where } from 'holon-ogm';
import { type Context, Hono } from 'hono';
import { formOf, posted, refused } from '../forms.js';
import { Comment, Post, Status } from '../models.js';
import { page } from '../views/layout.js';
import { postList, postPage } from '../views/posts.js';
import { sidebar } from '../views/sidebar.js';

async function aside() {
  const [tags, comments] = await Promise.all([
    Post.groupBy(['tags.name'], { count: true, orderBy: { count: 'desc' }, limit: 30 }),
    Comment.findAll({ orderBy: { createdAt: 'desc' }, limit: 5, include: ['post'] }),
  ]);
  return sidebar(
    tags.map((row) => ({ name: String(row['tags.name']), count: row.count })),
    comments,
  );
}

async function showPost(c: Context, form = formOf()) {
  const post = await Post.findById(Number(c.req.param('id')), { include: ['tags', 'comments'] });
  if (!post) return c.notFound();
  const main = postPage(post, await Status.findAll(), form, { actor: c.var.actor, sent: c.req.query('sent') === '1' });
  return page(c, post.title, main, await aside());
}

/** The pages that everyone sees. */
export function readingRoutes(): Hono {
  const routes = new Hono();

  routes.get('/', async (c) => {
    const { tag, page: number = '1' } = c.req.query();
    if (!/^[1-9]\d{0,5}$/.test(number)) return c.notFound();
    const where: Where<Post> = tag ? { 'tags.name': tag } : {};
    const posts = await Post.paginate({
      where,
      orderBy: { publishedAt: 'desc' },
      include: ['tags', 'comments.$count'],
      page: Number(number),
      pageSize: 10,
    });
    if (posts.page > Math.max(posts.pages, 1)) return c.notFound();
    return page(c, tag ? `Tagged ${tag}` : 'Posts', postList(posts, await Status.findAll(), tag), await aside());
  });

  routes.get('/posts/:id{\\d{1,15}}', (c) => showPost(c));

  routes.post('/posts/:id{\\d{1,15}}/comments', async (c) => {
    const post = await Post.findById(Number(c.req.param('id')), { depth: 0 });
    if (!post) return c.notFound();
    const values = await posted(c);
    try {
      const comment = await Comment.fromObject(values, { scenario: 'form', into: Comment.empty() });
      comment.approved = c.var.actor === 'owner';
      await comment.validate();
      // link() appends under the post's lock, so it conflicts neither with other guests nor with an edit.
      await link(post, 'comments', comment);
      return c.redirect(`/posts/${post.id}${comment.approved ? `#comment-${comment.id}` : '?sent=1#reply'}`, 303);
    } catch (error) {
      c.status(422);
      return showPost(c, refused(values, error));
    }
  });

  return routes;
}
