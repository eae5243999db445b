// A SCIM 2.0 server for the tests. SCIMMY speaks the protocol, and the entries are kept in memory.
// Arguments: the port and the bearer token. It ends when its standard input closes.
import { randomUUID } from "node:crypto";
import express from "express";
import SCIMMY from "scimmy";
import SCIMMYRouters from "scimmy-routers";

const [port, token] = process.argv.slice(2);

function fail(status, type, text) {
  throw new SCIMMY.Types.Error(status, type, text);
}

function serve(type, key) {
  const rows = new Map();
  const find = (id) => rows.get(id) ?? fail(404, null, `no resource ${id}`);
  SCIMMY.Resources.declare(type)
    .egress(({ id, filter }) => (id ? find(id) : [...rows.values()].filter((row) => !filter || filter.match([{ members: [], ...row }]).length)))
    .degress(({ id }) => void rows.delete(find(id).id))
    .ingress(({ id }, data) => {
      const row = { ...JSON.parse(JSON.stringify(data)), id: id ? find(id).id : randomUUID() };
      if ([...rows.values()].some((other) => other.id !== row.id && other[key].toLowerCase() === row[key].toLowerCase())) {
        fail(409, "uniqueness", `${key} is taken`);
      }

      // SCIMMY leaves it to the store to keep a repeated "add" from listing a member twice.
      row.members &&= [...new Map(row.members.map((member) => [member.value, member])).values()];
      rows.set(row.id, row);
      return row;
    });
}

function authenticate(request) {
  if (request.header("Authorization") !== `Bearer ${token}`) {
    throw new Error("wrong token");
  }
}

// Express 5 parses the query anew on each read, which would lose SCIMMY's paging numbers.
function keepQuery(request, _, next) {
  Object.defineProperty(request, "query", { value: request.query, writable: true });
  next();
}

serve(SCIMMY.Resources.User, "userName");
serve(SCIMMY.Resources.Group, "displayName");
express()
  .use(keepQuery)
  .use("/scim/v2", new SCIMMYRouters({ type: "bearer", handler: authenticate }))
  .listen(Number(port), "127.0.0.1", () => console.log("listening"));
process.stdin.on("end", () => process.exit()).resume();
