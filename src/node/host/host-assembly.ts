import { AssemblyBuilder } from "../../emit/assembly-builder.ts";
import { BuiltAssembly } from "../../emit/built-assembly.ts";
import { lazy } from "../../support/collections.ts";
import { present } from "../../support/errors.ts";
import { LoadedAssembly } from "../../types/loaded-assembly.ts";
import { References } from "../../types/references.ts";
import type { Type } from "../../types/type.ts";
import { TypeUniverse } from "../../types/universe.ts";
import { HostError } from "../errors.ts";
import type { HostConnection } from "./host-connection.ts";
import type { Loadable } from "./host-session.ts";

/** An assembly in the host. */
export interface HostAssembly {
  /** The simple name, without `.dll`. */
  readonly name: string;
  /** Its types, with those of its dependencies and the framework, for trees and text. */
  readonly types: TypeUniverse;
  /** As `types.get`. */
  getType(name: string): Type;
  /** The public types that it defines, nested ones too. */
  getTypes(): Type[];
  /** Its delegates and objects stop working. */
  unload(): Promise<void>;
}

export async function loadAssembly(
  source: BuiltAssembly | AssemblyBuilder | Uint8Array | string,
  collectible: boolean,
  connection: HostConnection,
): Promise<HostAssembly> {
  const given = source instanceof AssemblyBuilder ? source.build() : source;
  const isBuilt = given instanceof BuiltAssembly;
  const universe = lazy(() => (isBuilt ? universeOf(given) : new TypeUniverse({ references: [given] })));
  const loadable: Loadable = { ...(isBuilt ? { name: given.name, content: given } : fileIn(universe())), collectible };
  // Its types must mean this very load, with its static fields, and not a second one.
  const opened = lazy(() => {
    const assembly = present(universe().references.listed[0]);
    connection.loadables.set(assembly, loadable);
    return { assembly, types: universe() };
  });

  if (isBuilt) connection.loadables.set(given.build.builder, loadable);
  await connection.run((session) => session.name(loadable));
  connection.loaded.add(loadable);
  return {
    name: loadable.name,
    get types() {
      return opened().types;
    },
    getType: (name) => opened().types.get(name),
    getTypes: () => opened().assembly.types.filter((type) => type.isVisible),
    async unload() {
      if (!collectible)
        throw new HostError(`${loadable.name} cannot be unloaded, since it was not loaded with { collectible: true }.`);
      connection.loaded.delete(loadable);
      if (isBuilt) connection.loadables.delete(given.build.builder);
      await connection.run((session) => session.unload(loadable));
    },
  };
}

function fileIn({ references }: TypeUniverse): Omit<Loadable, "collectible"> {
  const [assembly, ...dependencies] = references.listed;
  const { name, file } = present(assembly);
  return { name, content: file, dependencies };
}

/** The types of what it was built against stay the same objects. */
function universeOf({ bytes, build }: BuiltAssembly): TypeUniverse {
  const others = build.references.filter((each) => each instanceof LoadedAssembly);
  const loaded = others.filter(({ resolver }) => resolver instanceof References);
  const built = build.references.flatMap((each) => (each instanceof AssemblyBuilder ? each.build().bytes : []));
  return new TypeUniverse({ references: [bytes, ...built], loaded });
}
