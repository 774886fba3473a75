// A MemberInit factory, and a mapper from IDataRecord rows to objects that skips DBNull, on a SQLite database.
import {
  AssemblyBuilder,
  DotnetHost,
  Expression as E,
  type Expression,
  type LambdaExpression,
  type Type,
  Types,
  TypeUniverse,
} from "ilex";

const types = new TypeUniverse({ packages: ["Microsoft.Data.Sqlite@10.0.12"] });

const plant = new AssemblyBuilder("Garden").defineType("Plant");
const name = plant.defineField("Name", Types.string);
plant.defineField("Height", types.get("double?"));
plant.defineDefaultConstructor();

/** Fills each field from the column of its name. */
function mapperOf(type: Type): LambdaExpression {
  const [record, result, ordinal] = [
    E.parameter(types.get("System.Data.IDataRecord"), "record"),
    E.variable(type, "result"),
    E.variable(Types.int32),
  ];
  const steps = type.getFields().flatMap((field) => {
    const read = E.call(
      record,
      `Get${(field.fieldType.nullableUnderlyingType ?? field.fieldType).name}`,
      null,
      ordinal,
    );
    return [
      E.assign(ordinal, E.call(record, "GetOrdinal", null, E.constant(field.name))),
      E.ifThen(
        E.not(E.call(record, "IsDBNull", null, ordinal)),
        E.assign(E.field(result, field), E.convert(read, field.fieldType)),
      ),
    ];
  });
  return E.lambda(E.block([result, ordinal], E.assign(result, E.new(type)), ...steps, result), record);
}

/** A lambda that runs a statement in a new database, and maps the rows. */
function query(sql: string, mapper: LambdaExpression): LambdaExpression {
  const database = E.variable(types.get("Microsoft.Data.Sqlite.SqliteConnection"), "database");
  const command = types.get("Microsoft.Data.Sqlite.SqliteCommand");
  const reader = E.variable(types.get("Microsoft.Data.Sqlite.SqliteDataReader"), "reader");
  const results = E.variable(
    types.get("System.Collections.Generic.List<>").makeGenericType(mapper.returnType),
    "results",
  );
  const run: Expression = E.call(
    E.new(command.getConstructor([Types.string, database.type]), E.constant(sql), database),
    command.getMethod("ExecuteReader", []),
  );
  const readAll = E.using(
    reader,
    run,
    E.while(E.call(reader, "Read"), E.call(results, "Add", null, E.invoke(mapper, reader))),
  );
  const connect = E.new(database.type.getConstructor([Types.string]), E.constant("Data Source=:memory:"));
  return E.lambda(
    E.block(
      [results],
      E.assign(results, E.new(results.type)),
      E.using(database, connect, E.block(E.call(database, "Open"), readAll)),
      results,
    ),
  );
}

const host = await DotnetHost.start();
const given = E.parameter(Types.string, "name");
const make = await host.compile(E.lambda(E.memberInit(E.new(plant), E.bind(name, given)), given));
console.log(JSON.stringify(await make("Ivy")));

const sql =
  "CREATE TABLE plants (Name, Height); INSERT INTO plants VALUES ('Holly', 2.5), ('Moss', NULL); SELECT * FROM plants";
console.log(JSON.stringify(await (await host.compile(query(sql, mapperOf(plant))))()));
await host.close();
