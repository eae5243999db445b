using Uar.Core.Platform.Settings;

namespace Uar.Benchmarks.Scale;

/// <summary>
/// Creates 100 guest accounts on Samba, each with an end date and two groups, alternating between plain LDAP calls and a batch. The batch
/// is timed from the admin's call until its last job is done and its last invitation has arrived.
/// </summary>
internal static class AccountsBenchmark
{
    private const int Size = 100;
    private const int Rounds = 3;

    public static async Task RunAsync()
    {
        using var folder = new ThrowAwayFolder();
        await using var site = await GrowingSite.CreateAsync(DatabaseKind.Postgres);
        string[] batchGroups = [folder.AddGroup("lab"), folder.AddGroup("guests")], bareGroups =
        [
            folder.AddGroup("bare-lab"), folder.AddGroup("bare-guests"),
        ];
        var (adminName, admins) = ($"admin{folder.Mark}", folder.AddGroup("admins"));
        folder.AddUser(adminName, site.Site.Password, admins);
        await site.Site.StartAsync(new(folder.SiteSettings)
        {
            ["LDAP_ADMIN_GROUPS"] = admins,
            ["LDAP_GROUP2ADD"] = batchGroups[0],
            ["LDAP_KAMINO_EXTERNAL_GROUP"] = batchGroups[1],
        });
        using var admin = await site.SignInAsync(adminName);
        var end = new DateTimeOffset(DateTime.UtcNow.Date.AddDays(30).AddHours(12), TimeSpan.Zero);

        List<(double Bare, double Batch)> rounds = [];
        foreach (var people in MadeUpPeople.Take(Size * Rounds).Chunk(Size))
        {
            var bare = await SideBySide.TimeAsync(() => Task.Run(() =>
                Array.ForEach(people, person => folder.AddGuest($"b{folder.Mark}{person.Number}", person, end, bareGroups))));
            var batch = await SideBySide.TimeAsync(async () =>
            {
                var accounts = people.Select(person =>
                    new { person.Name, email = $"g{folder.Mark}{person.Number}@example.org", institution = "A college", eventReason = "A workshop" });
                await admin.PostAsync("/api/admin/batch-accounts/create", new { accounts, accountExpiresAt = end });
                await site.Site.WaitForAsync("the last invitation", () => Task.FromResult(site.Mail.Received >= people[^1].Number));
                await site.SettleAsync();
            });
            if (folder.CountGuests(end, batchGroups) is var made && made != people[^1].Number)
            {
                throw new InvalidOperationException($"The directory has {made} whole accounts from batches, not {people[^1].Number}.");
            }

            rounds.Add((bare.TotalSeconds, batch.TotalSeconds));
        }

        var (floor, taken) = (rounds.Skip(1).Average(round => round.Bare), rounds.Skip(1).Average(round => round.Batch));
        Console.WriteLine($"Means of {Rounds - 1} rounds. The one before them, just after the start, took {rounds[0].Bare:F1} and {rounds[0].Batch:F1} s.");
        Scorecard.Print(Score.AtMost($"{Size} accounts, bare and by a batch ({floor:F1} and {taken:F1} s), times", taken / floor, 1.5));
    }
}
