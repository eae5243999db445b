using Microsoft.EntityFrameworkCore;

namespace Uar.Core.Platform.Storage;

/// <summary>
/// A trigram index that finds requests by any part of their name, address or username. Shorter search texts match the start of a trigram.
/// Triggers only add entries, so a hit may be stale and must be checked. It needs no PostgreSQL extension, and is outside the EF model,
/// which cannot describe it.
/// </summary>
internal static class RequestSearchIndex
{
    private const int Trigram = 3;

    // The triggers' names act as the index's version. Rename them when its structure changes, so that it is rebuilt.
    private const string OnInsert = "RequestSearch_Added";
    private const string OnUpdate = "RequestSearch_Changed";

    private const string PostgresTriggers = $"""
        SELECT count(*)::int AS "Value" FROM pg_trigger WHERE tgrelid = '"Requests"'::regclass AND tgname IN ('{OnInsert}', '{OnUpdate}')
        """;

    private const string PostgresIndex = $"""
        LOCK TABLE "Requests";
        DROP TABLE IF EXISTS "RequestSearch";
        DROP FUNCTION IF EXISTS uar_index_request, uar_trigrams, uar_trigram_query CASCADE;
        CREATE TABLE "RequestSearch" ("RequestId" text NOT NULL, "Trigrams" tsvector NOT NULL);
        CREATE FUNCTION uar_trigrams(whole text) RETURNS tsvector LANGUAGE plpgsql IMMUTABLE AS $$ BEGIN
            RETURN array_to_tsvector(ARRAY(SELECT substr(whole, place, 3) FROM generate_series(1, length(whole)) AS place));
        END $$;

        -- Cut here, as the index is: a database in SQL_ASCII counts bytes. The text of a tsvector is quoted as a tsquery needs it.
        CREATE FUNCTION uar_trigram_query(part text) RETURNS tsquery LANGUAGE plpgsql IMMUTABLE AS $$ BEGIN
            RETURN CASE WHEN length(part) < 3 THEN array_to_tsvector(ARRAY[part])::text || ':*' ELSE (
                SELECT string_agg(array_to_tsvector(ARRAY[substr(part, place, 3)])::text, '&') FROM generate_series(1, length(part) - 2) AS place)
            END::tsquery;
        END $$;
        CREATE FUNCTION uar_index_request() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            INSERT INTO "RequestSearch" VALUES (NEW."Id", uar_trigrams(concat(NEW."SearchText", ' ', NEW."Username")));
            RETURN NULL;
        END $$;
        CREATE TRIGGER "{OnInsert}" AFTER INSERT ON "Requests" FOR EACH ROW EXECUTE FUNCTION uar_index_request();
        CREATE TRIGGER "{OnUpdate}" AFTER UPDATE OF "SearchText", "Username" ON "Requests" FOR EACH ROW
            WHEN (NEW."SearchText" <> OLD."SearchText" OR strpos(OLD."SearchText", NEW."Username") = 0) EXECUTE FUNCTION uar_index_request();
        INSERT INTO "RequestSearch" SELECT "Id", uar_trigrams(concat("SearchText", ' ', "Username")) FROM "Requests";

        -- Every search reads the whole pending list, so it is kept short.
        CREATE INDEX "IX_RequestSearch_Trigrams" ON "RequestSearch" USING gin ("Trigrams") WITH (gin_pending_list_limit = 256);
        """;

    private const string SqliteTriggers = $"""
        SELECT count(*) AS "Value" FROM sqlite_master WHERE type = 'trigger' AND name IN ('{OnInsert}', '{OnUpdate}')
        """;

    // FTS5 indexes whole trigrams only. Two trailing spaces make the last two characters each start one too.
    private const string SqliteIndex = $"""
        DROP TABLE IF EXISTS "RequestSearchTerms";
        DROP TABLE IF EXISTS "RequestSearch";
        CREATE VIRTUAL TABLE "RequestSearch" USING fts5("RequestId" UNINDEXED, "Text", tokenize = 'trigram case_sensitive 1', columnsize = 0);
        CREATE VIRTUAL TABLE "RequestSearchTerms" USING fts5vocab("RequestSearch", instance);
        DROP TRIGGER IF EXISTS "RequestSearch_Insert";
        DROP TRIGGER IF EXISTS "RequestSearch_Update";
        DROP TRIGGER IF EXISTS "{OnInsert}";
        DROP TRIGGER IF EXISTS "{OnUpdate}";
        CREATE TRIGGER "{OnInsert}" AFTER INSERT ON "Requests"
        BEGIN
            INSERT INTO "RequestSearch" VALUES (NEW."Id", NEW."SearchText" || ' ' || coalesce(NEW."Username", '') || '  ');
        END;
        CREATE TRIGGER "{OnUpdate}" AFTER UPDATE OF "SearchText", "Username" ON "Requests"
            WHEN NEW."SearchText" <> OLD."SearchText" OR instr(OLD."SearchText", NEW."Username") = 0
        BEGIN
            INSERT INTO "RequestSearch" VALUES (NEW."Id", NEW."SearchText" || ' ' || coalesce(NEW."Username", '') || '  ');
        END;
        INSERT INTO "RequestSearch" SELECT "Id", "SearchText" || ' ' || coalesce("Username", '') || '  ' FROM "Requests";
        """;

    // With the limit as a parameter, PostgreSQL would settle on one plan for rare and common texts alike.
    private static readonly string Limit = $"LIMIT {Shortlist.Longest + 1}";

    public static async Task<bool> IsWholeAsync(DbContext db, CancellationToken ct) =>
        await db.Database.SqlQueryRaw<int>(db.Database.IsNpgsql() ? PostgresTriggers : SqliteTriggers).SingleAsync(ct) >= 2;

    /// <summary>
    /// Rebuilds the index when a trigger is missing: at the first start, and after a migration recreated the requests table.
    /// </summary>
    public static async Task EnsureAsync(DbContext db, CancellationToken ct)
    {
        if (!await IsWholeAsync(db, ct))
        {
            // Build in one transaction: triggers over a half-filled index would make it look complete.
            await using var own = db.Database.CurrentTransaction is null ? await db.Database.BeginTransactionAsync(ct) : null;
            await db.Database.ExecuteSqlRawAsync(db.Database.IsNpgsql() ? PostgresIndex : SqliteIndex, ct);
            await (own?.CommitAsync(ct) ?? Task.CompletedTask);
        }
    }

    /// <returns>The ids of all requests that may hold the text. Null when it is too common.</returns>
    public static async Task<List<string>?> ShortlistAsync(UarDb db, string part, CancellationToken ct)
    {
        // Drop an address's domain from the search. Nearly everybody shares it, so it is slow to look up and narrows nothing.
        part = part.IndexOf('@') is >= Trigram and var at ? part[..(at + 1)] : part;
        var (test, value) = db.Database.IsNpgsql() ? ("\"Trigrams\" @@ uar_trigram_query({0})", part) : SqliteTest(part);
        var query = $"""SELECT "RequestId" AS "Value" FROM "RequestSearch" WHERE {test} {Limit}""";
        return Shortlist.Of(await db.Database.SqlQueryRaw<string>(query, value).ToListAsync(ct));
    }

    private static (string Test, string Value) SqliteTest(string part) => part.EnumerateRunes().Count() < Trigram
        ? ($$"""rowid IN (SELECT DISTINCT doc FROM "RequestSearchTerms" WHERE term >= {0} AND term <= {0} || char(0x10FFFF, 0x10FFFF) {{Limit}})""", part)
        : ("\"Text\" MATCH {0}", $"\"{part.Replace("\"", "\"\"", StringComparison.Ordinal)}\"");
}
