// Lists the exported types member by member, as the compiler resolves them, whatever files declare them.
import { API, SignatureKind, SymbolFlags, TypeFlags } from 'typescript/sync';

/** Large types that many others hold. Each is listed once, and stands elsewhere by its name. */
const SHARED = ['Pipeline', 'PipelineInput', 'Result', 'SweepResult', 'Clicks'];

function listExports(program, entry) {
  const { checker } = program.getProject();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))).map((one) => {
    const symbol = one.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(one) : one;
    const isType = symbol.flags & SymbolFlags.Type;
    return { name: one.name, type: isType ? checker.getDeclaredTypeOfSymbol(symbol) : checker.getTypeOfSymbol(symbol) };
  });
  const shared = new Map(exported.filter(({ name }) => SHARED.includes(name)).map(({ name, type }) => [type.id, name]));
  const isBuiltIn = (symbol) =>
    symbol?.declarations.some(({ path }) => /\/(lib\.[^/]*d\.ts$|@types\/node\/)/.test(path));

  function member(symbol, path, parents) {
    const presence = symbol.flags & SymbolFlags.Optional ? 'optional' : 'required';
    return [`${path} is ${presence}`, ...lines(checker.getTypeOfSymbol(symbol), path, parents)];
  }

  function call(signature, path, parents) {
    return [
      ...signature.getParameters().flatMap((one, i) => lines(checker.getTypeOfSymbol(one), `${path}(${i})`, parents)),
      ...lines(checker.getReturnTypeOfSignature(signature), `${path}()`, parents),
    ];
  }

  /** Each alternative of a union has its own lines, so that one more takes none away. */
  function lines(type, path, parents) {
    if (parents.length > 0 && shared.has(type.id)) return [`${path}: ${shared.get(type.id)}`];
    if (parents.includes(type.id)) return [`${path}: recursive`];
    const inner = [...parents, type.id];
    if (type.flags & TypeFlags.Union) return type.getTypes().flatMap((one) => lines(one, path, inner));
    if (!(type.flags & (TypeFlags.Object | TypeFlags.Intersection))) return [`${path}: ${checker.typeToString(type)}`];
    const held = (name) => checker.getTypeArguments(type).flatMap((one, i) => lines(one, path + name(i), inner));
    if (checker.isTupleType(type)) return held((i) => `[${i}]`);
    if (checker.isArrayType(type)) return held(() => '[]');
    const symbol = type.getSymbol();
    if (symbol?.flags & (SymbolFlags.Interface | SymbolFlags.Class) && isBuiltIn(symbol)) {
      return symbol.name === 'Promise' ? held(() => '.then') : [`${path}: ${symbol.name}`];
    }
    return [
      `${path}: object`,
      ...checker
        .getPropertiesOfType(type)
        .flatMap((one) => (isBuiltIn(one) ? [] : member(one, `${path}.${one.name}`, inner))),
      ...checker.getIndexInfosOfType(type).flatMap(({ valueType }) => lines(valueType, `${path}.*`, inner)),
      ...checker.getSignaturesOfType(type, SignatureKind.Call).flatMap((one) => call(one, path, inner)),
    ];
  }

  return exported.flatMap(({ name, type }) => lines(type, name, []));
}

/** `entry` is the path of a build's index.d.ts. */
export function exportedTypes(entry) {
  const api = new API({});
  try {
    return listExports(api.createProgram([entry], { strict: true, types: [] }), entry);
  } finally {
    api.close();
  }
}
