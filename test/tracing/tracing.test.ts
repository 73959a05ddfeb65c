import { context, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { connect, UniqueError } from 'holon-ogm';
import { beforeEach, expect, onTestFinished, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { Book, books, make, User } from '../support/library.js';

const exporter = new InMemorySpanExporter();
context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));

const t = useDatabase([User], { tracing: true });
beforeEach(() => exporter.reset());

/** Each span as the names from its root down to itself. */
function paths(): string[] {
  const spans = exporter.getFinishedSpans();
  const pathOf = ({ name, parentSpanContext }: (typeof spans)[number]): string => {
    const parent = spans.find((each) => each.spanContext().spanId === parentSpanContext?.spanId);
    return parent ? `${pathOf(parent)} > ${name}` : name;
  };
  return [...new Set(spans.map(pathOf))].sort();
}

test('a call is a span inside the active one, with its statements and nested calls inside it', async () => {
  await trace.getTracer('app').startActiveSpan('request', async (span) => {
    await t.db.transaction(() => Promise.all([books('a')[0].push(), Book.findCount()]));
    span.end();
  });
  expect(paths()).toEqual([
    'request',
    'request > db.transaction',
    'request > db.transaction > Book.findCount',
    'request > db.transaction > Book.findCount > neo4j Book.findCount',
    'request > db.transaction > Book.push',
    'request > db.transaction > Book.push > neo4j Book.push',
  ]);
});

test("a statement's span has its text, server and row count, and a cache hit has none", async () => {
  for (const _ of [1, 2]) await Book.findCount({ useCache: true });
  const spans = exporter.getFinishedSpans();
  expect(spans.map(({ kind }) => kind)).toEqual([SpanKind.CLIENT, SpanKind.INTERNAL, SpanKind.INTERNAL]);
  const { hostname, port } = new URL(t.server.uri);
  expect(spans[0].attributes).toEqual({
    'db.system.name': 'neo4j',
    'db.namespace': 'neo4j',
    'db.query.text': t.statements[0].text,
    'db.response.returned_rows': 1,
    'server.address': hostname,
    'server.port': Number(port),
  });
  expect(spans[1].attributes).toEqual({ 'db.operation.name': 'findCount', 'db.collection.name': 'Book' });
});

test('a failure is recorded by its code, and no span holds a value', async () => {
  const push = () => make(User, { name: 'private name', pass: 'private pass' }).push();
  await push();
  await expect(push()).rejects.toThrow(UniqueError);
  const spans = exporter.getFinishedSpans();
  const failed = spans.filter(({ status }) => status.code === SpanStatusCode.ERROR);
  expect(failed.map(({ attributes }) => [attributes['error.type'], attributes['db.response.status_code']])).toEqual([
    ['DATABASE_ERROR', 'Neo.ClientError.Schema.ConstraintValidationFailed'],
    ['NOT_UNIQUE', undefined],
  ]);
  const recorded = spans.map(({ name, attributes, status, events }) => [name, attributes, status, events]);
  expect(JSON.stringify(recorded)).not.toContain('private');
});

test('a connection makes no span unless it is asked to', async () => {
  const { uri, username, password } = t.server;
  const db = await connect({ uri, username, password, models: [User], sync: false });
  onTestFinished(() => db.close());
  await Book.findCount({ db });
  expect(paths()).toEqual([]);
});
