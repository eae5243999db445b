using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.People.Directories;
using Uar.Core.People.Directories.BuiltIn;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;

namespace Uar.Benchmarks.Scale;

/// <summary>
/// Times whole pages at 1,000 requests and at 100,000. At both sizes 60 requests wait for the approver, a tenth wait for other
/// people, and the approver's role has answered all the rest.
/// </summary>
internal static partial class ListsBenchmark
{
    private const int Turns = 40;
    private const int CopiesAtATime = 5_000;
    private const int Waiting = 60;
    private const string Admin = "director";
    private const string Approver = "approver";

    private static readonly string[] Tables = ["People", "Requests", "Tasks", "Instances", "TaskAudiences", "Decisions"];
    private static readonly MadeUpPerson Wanted = MadeUpPeople.Take(501).Last();

    private static readonly Page[] Pages =
    [
        new("Request list", Admin, "/admin/requests", Paging.DefaultSize),
        new("Request list, by name", Admin, "/admin/requests?sortBy=name", Paging.DefaultSize),
        new("An approver's request list", Approver, "/admin/requests", Paging.DefaultSize),
        new("An approver's inbox", Approver, "/admin", Paging.DefaultSize),
        new("Search for one address", Admin, $"/admin/requests?search={Wanted.Username}@example.edu", FewestRows: 1),
        new("Search for a surname", Admin, $"/admin/requests?search={Wanted.Surname}", FewestRows: 1),
        new("Search for a first name", Admin, "/admin/requests?search=quinn", FewestRows: 1),
        new("Search that all match", Admin, "/admin/requests?search=example", Paging.DefaultSize),
        new("Search for two letters that none have", Admin, "/admin/requests?search=qx", FewestRows: 0),
        new("Search of everything, for a surname", Admin, $"/admin/search?q={Wanted.Surname}", FewestRows: 1),
        new("An admin's view of all inboxes", Admin, "/admin?for=others", Paging.DefaultSize),
    ];

    public static async Task RunAsync()
    {
        Console.WriteLine($"Medians of {Turns} calls at {SideBySide.Small:N0} and {SideBySide.Large:N0} requests.");
        Scorecard.Print([.. await CompareAsync(DatabaseKind.Postgres), .. await CompareAsync(DatabaseKind.Sqlite)]);
    }

    private static async Task<List<Score>> CompareAsync(DatabaseKind kind)
    {
        await using var small = await GrowingSite.CreateAsync(kind);
        await using var large = await GrowingSite.CreateAsync(kind);
        await Task.WhenAll(GrowAsync(small, SideBySide.Small), GrowAsync(large, SideBySide.Large));

        List<Score> scores = [];
        foreach (var pages in Pages.GroupBy(page => page.User))
        {
            using var few = await small.SignInAsync(pages.Key);
            using var many = await large.SignInAsync(pages.Key);
            foreach (var page in pages)
            {
                await SideBySide.MediansAsync(Turns, () => OpenAsync(few, page), () => OpenAsync(many, page));
                scores.Add(await SideBySide.CompareAsync(
                    $"{kind}: {page.Name}", Turns, () => OpenAsync(few, page), () => OpenAsync(many, page), 1.5));
            }
        }

        return scores;
    }

    private static async Task GrowAsync(GrowingSite site, int size)
    {
        await site.Site.StartAsync();
        using var admin = await site.SignInAsync(Admin);
        var (approved, waiting) = (await site.ApprovedSampleAsync(admin, until: null), await site.WaitingSampleAsync());
        const string Sponsor = "'person:sponsor' || (n / 100)";
        await site.Copier.BeginAsync(size);
        for (var oldest = size; oldest > 0; oldest -= CopiesAtATime)
        {
            var some = $"n <= {oldest} AND n > {oldest - CopiesAtATime} AND n >= {Waiting}";
            await site.Copier.CopyAsync(approved, $"{some} AND n % 10 > 0", Tables, new() { ["Requests.AccountId"] = "NULL" });
            await site.Copier.CopyAsync(
                waiting, $"{some} AND n % 10 = 0", Tables, new() { ["TaskAudiences.Name"] = Sponsor, ["TaskAudiences.Inbox"] = Sponsor });
        }

        await site.Copier.CopyAsync(waiting, $"n < {Waiting}", Tables);
        await site.Copier.TidyAsync();
        await AddApproverAsync(site);
    }

    private static async Task AddApproverAsync(GrowingSite site)
    {
        var (options, database) = (new DbContextOptionsBuilder<UarDb>(), site.Database);
        var directory = new BuiltInDirectory(
            (database.Kind == DatabaseKind.Postgres
                ? options.UseNpgsql(database.ConnectionString)
                : options.UseSqlite(database.ConnectionString)).Options,
            TimeProvider.System);
        var account = await directory.CreateAccountAsync(new NewAccount(Approver, Approver, $"{Approver}@example.edu", "Staff"), default);
        await directory.AddMemberAsync(BuiltInNames.RoleGroup(Roles.Director), account.Id, default);
        await directory.SetPasswordAsync(account.Id, site.Site.Password, enable: true, default);
    }

    private static async Task OpenAsync(Visitor visitor, Page page)
    {
        if (RequestLink().Count(await visitor.GetAsync(page.Path)) is var rows && rows < page.FewestRows)
        {
            throw new InvalidOperationException($"{page.Path} shows {rows} requests, not {page.FewestRows}.");
        }
    }

    [GeneratedRegex("href=\"/admin/requests/[0-9a-f]{32}")]
    private static partial Regex RequestLink();

    private sealed record Page(string Name, string User, string Path, int FewestRows);
}
