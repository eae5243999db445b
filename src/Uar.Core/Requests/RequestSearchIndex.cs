using Microsoft.EntityFrameworkCore;
using Uar.Core.Storage;

namespace Uar.Core.Requests;

/// <summary>
/// Finds requests by any three or more characters of their name, address or username. Triggers only ever add to it, so what it names
/// may match no longer. It needs no extension, and lies outside the model, because EF can describe neither form of it.
/// </summary>
internal static class RequestSearchIndex
{
    private const int Trigram = 3;

    private const string PostgresTriggers = """
        SELECT count(*)::int AS "Value" FROM pg_trigger WHERE tgrelid = '"Requests"'::regclass AND tgname LIKE 'RequestSearch%'
        """;

    private const string PostgresIndex = """
        LOCK TABLE "Requests";
        DROP TABLE IF EXISTS "RequestSearch";
        CREATE TABLE "RequestSearch" ("RequestId" text NOT NULL, "Trigrams" text[] COLLATE "C" NOT NULL);
        CREATE OR REPLACE FUNCTION uar_trigrams(whole text) RETURNS text[] LANGUAGE plpgsql IMMUTABLE AS $$ BEGIN
            RETURN ARRAY(SELECT substr(whole, place, 3) FROM generate_series(1, length(whole) - 2) AS place);
        END $$;
        CREATE OR REPLACE FUNCTION uar_index_request() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            INSERT INTO "RequestSearch" VALUES (NEW."Id", uar_trigrams(concat(NEW."SearchText", ' ', NEW."Username")));
            RETURN NULL;
        END $$;
        DROP TRIGGER IF EXISTS "RequestSearch_Insert" ON "Requests";
        DROP TRIGGER IF EXISTS "RequestSearch_Update" ON "Requests";
        CREATE TRIGGER "RequestSearch_Insert" AFTER INSERT ON "Requests" FOR EACH ROW EXECUTE FUNCTION uar_index_request();
        CREATE TRIGGER "RequestSearch_Update" AFTER UPDATE OF "SearchText", "Username" ON "Requests" FOR EACH ROW
            WHEN (NEW."SearchText" <> OLD."SearchText" OR strpos(OLD."SearchText", NEW."Username") = 0) EXECUTE FUNCTION uar_index_request();
        INSERT INTO "RequestSearch" SELECT "Id", uar_trigrams(concat("SearchText", ' ', "Username")) FROM "Requests";

        -- Every search reads the whole pending list, so it is kept short.
        CREATE INDEX "IX_RequestSearch_Trigrams" ON "RequestSearch" USING gin ("Trigrams") WITH (gin_pending_list_limit = 256);
        """;

    private const string SqliteTriggers = """
        SELECT count(*) AS "Value" FROM sqlite_master WHERE type = 'trigger' AND name LIKE 'RequestSearch%'
        """;

    private const string SqliteIndex = """
        DROP TABLE IF EXISTS "RequestSearch";
        CREATE VIRTUAL TABLE "RequestSearch" USING fts5("RequestId" UNINDEXED, "Text", tokenize = 'trigram case_sensitive 1', columnsize = 0);
        DROP TRIGGER IF EXISTS "RequestSearch_Insert";
        DROP TRIGGER IF EXISTS "RequestSearch_Update";
        CREATE TRIGGER "RequestSearch_Insert" AFTER INSERT ON "Requests"
        BEGIN
            INSERT INTO "RequestSearch" VALUES (NEW."Id", NEW."SearchText" || ' ' || coalesce(NEW."Username", ''));
        END;
        CREATE TRIGGER "RequestSearch_Update" AFTER UPDATE OF "SearchText", "Username" ON "Requests"
            WHEN NEW."SearchText" <> OLD."SearchText" OR instr(OLD."SearchText", NEW."Username") = 0
        BEGIN
            INSERT INTO "RequestSearch" VALUES (NEW."Id", NEW."SearchText" || ' ' || coalesce(NEW."Username", ''));
        END;
        INSERT INTO "RequestSearch" SELECT "Id", "SearchText" || ' ' || coalesce("Username", '') FROM "Requests";
        """;

    public static async Task<bool> IsWholeAsync(DbContext db, CancellationToken ct) =>
        await db.Database.SqlQueryRaw<int>(db.Database.IsNpgsql() ? PostgresTriggers : SqliteTriggers).SingleAsync(ct) >= 2;

    /// <summary>Builds it anew when a trigger is missing: at first, and after a migration that made the table of requests again.</summary>
    public static async Task EnsureAsync(DbContext db, CancellationToken ct)
    {
        if (!await IsWholeAsync(db, ct))
        {
            // Triggers over a half-filled index would pass for a whole one.
            await using var own = db.Database.CurrentTransaction is null ? await db.Database.BeginTransactionAsync(ct) : null;
            await db.Database.ExecuteSqlRawAsync(db.Database.IsNpgsql() ? PostgresIndex : SqliteIndex, ct);
            await (own?.CommitAsync(ct) ?? Task.CompletedTask);
        }
    }

    /// <returns>The ids of all requests that may hold the text. Null when it is too short or too common.</returns>
    public static async Task<List<string>?> ShortlistAsync(UarDb db, string part, CancellationToken ct)
    {
        if (part.EnumerateRunes().Count() < Trigram)
        {
            return null;
        }

        // Nearly everybody shares the domain of an address, so looking that up costs much and rules out nobody.
        part = part.IndexOf('@') is >= Trigram and var at ? part[..(at + 1)] : part;
        var (test, value) = db.Database.IsNpgsql()
            ? ("\"Trigrams\" @> uar_trigrams({0})", part)
            : ("\"Text\" MATCH {0}", $"\"{part.Replace("\"", "\"\"", StringComparison.Ordinal)}\"");

        // With the limit as a parameter, PostgreSQL would settle on one plan for rare and common texts alike.
        var query = $"""SELECT "RequestId" AS "Value" FROM "RequestSearch" WHERE {test} LIMIT {Shortlist.Longest + 1}""";
        return Shortlist.Of(await db.Database.SqlQueryRaw<string>(query, value).ToListAsync(ct));
    }
}
