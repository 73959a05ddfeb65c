// The little of Babel's API that the plugin below uses. Babel comes inside jiti, without its types.
interface NodePath {
  readonly node: { readonly name?: string; readonly id?: { readonly name: string }; readonly decorators?: unknown[] };
  readonly scope: { getBinding(name: string): { path: NodePath } | undefined; generateUid(name: string): string };
  get(key: string): NodePath;
  traverse(visitor: Record<string, (path: NodePath) => void>): void;
  findParent(test: (path: NodePath) => boolean): NodePath | null;
  getStatementParent(): NodePath;
  isFunction(): boolean;
  isTSType(): boolean;
  isDescendant(ancestor: NodePath): boolean;
  insertAfter(node: unknown): void;
  replaceWith(node: unknown): void;
}

interface Babel {
  readonly template: Record<'statement' | 'expression', { ast(code: string): unknown }>;
}

/**
 * A Babel plugin. Within a decorated class, TypeScript lets the class's name mean what the decorator returned, and
 * Babel the class before decoration, which is no model. This makes `User.findAll()` work in a method of `User`.
 */
export function decoratedOwnName({ template }: Babel): object {
  const ClassDeclaration = (type: NodePath): void => {
    const name = type.node.id?.name;
    if (!name || !type.node.decorators?.length) return;
    const getter = type.scope.generateUid(`decorated${name}`);
    let used = false;
    type.get('body').traverse({
      ReferencedIdentifier(path) {
        if (path.node.name !== name || path.scope.getBinding(name)?.path.node !== type.node) return;
        // While the class is being defined, as in a static initialiser, the decorated one does not exist yet.
        if (
          path.findParent((above) => above.isTSType()) ||
          !path.findParent((above) => above.isFunction())?.isDescendant(type)
        )
          return;
        path.replaceWith(template.expression.ast(`${getter}()`));
        used = true;
      },
    });
    if (used) type.getStatementParent().insertAfter(template.statement.ast(`function ${getter}() { return ${name}; }`));
  };
  return { visitor: { Program: (program: NodePath) => program.traverse({ ClassDeclaration }) } };
}
