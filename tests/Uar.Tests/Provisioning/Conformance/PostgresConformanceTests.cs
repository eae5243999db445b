using Npgsql;
using Uar.Tests.Bulk.Batches;
using Uar.Tests.Bulk.Members;
using Uar.Tests.Provisioning.Targets;
using Uar.Tests.Support;
using Uar.Tests.Support.Targets;

namespace Uar.Tests.Provisioning.Conformance;

public sealed class PostgresConformanceTests(TargetSite<BarePostgres> site) : ListingConformance(
    site), IClassFixture<TargetSite<BarePostgres>>
{
    private readonly TargetSite<BarePostgres> _site = site;

    private BarePostgres Db => _site.Bare;

    [Fact]
    public async Task A_connection_that_has_taken_the_role_is_ended_before_the_removal_is_confirmed()
    {
        var (offer, person, other) =
            (await _site.OfferAsync("session"), await _site.AddPersonAsync("session_holder"), await _site.AddPersonAsync("other"));
        await _site.GiveAsync(offer, person, other);
        await using NpgsqlConnection ended = await Db.ConnectAsync(person), kept = await Db.ConnectAsync(other);
        await RunAsync(ended, $"SET ROLE {offer.Entitlement}");

        // Without the right to end it, the role is revoked but the removal is not confirmed.
        await Db.RunAsync($"REVOKE pg_signal_backend FROM {Db.Unique("uar")}");
        await _site.EndAsync(offer, person);
        await _site.ReachesAsync(offer, person, "absent blocked", "pg_signal_backend");
        Assert.Equal(offer.Entitlement, await RunAsync(ended, "SELECT current_user::text"));
        await Db.RunAsync($"GRANT pg_signal_backend TO {Db.Unique("uar")}");
        await _site.RetryAsync();

        await _site.ReachesAsync(offer, person, "absent confirmed");
        await Assert.ThrowsAnyAsync<NpgsqlException>(() => RunAsync(ended, "SELECT 1"));
        Assert.Equal(other, await RunAsync(kept, "SELECT current_user::text"));
    }

    [Fact]
    public async Task A_role_that_stays_through_another_is_not_called_removed_and_nobody_gets_one_with_power()
    {
        var (offer, person, above) =
            (await _site.OfferAsync("reader"), await _site.AddPersonAsync("indirect"), await Db.AddEntitlementAsync("writer"));
        await _site.GiveAsync(offer, person);
        await Db.RunAsync($"GRANT {offer.Entitlement} TO {above}; GRANT {above} TO {person}");
        await _site.EndAsync(offer, person);
        await _site.ReachesAsync(offer, person, "absent blocked", "through another role");
        await using var meanwhile = await Db.ConnectAsync(person);
        await RunAsync(meanwhile, $"SET ROLE {offer.Entitlement}");
        await Db.RunAsync($"REVOKE {above} FROM {person}");
        await _site.RetryAsync();
        await _site.ReachesAsync(offer, person, "absent confirmed");
        await Assert.ThrowsAnyAsync<NpgsqlException>(() => RunAsync(meanwhile, "SELECT 1"));

        await Db.RunAsync($"ALTER ROLE {offer.Entitlement} CREATEROLE");
        var (later, stranger) = (await _site.AddPersonAsync("later"), await _site.AddPersonAsync("stranger", inTarget: false));
        await _site.ListAsync(offer, later, stranger);

        await _site.ReachesAsync(offer, later, "present blocked", "can create roles");
        await _site.ReachesAsync(offer, stranger, "present blocked", "has no account named");
        Assert.Contains($"it leads to {offer.Entitlement}", (await _site.SaveAsync(above)).Expect(400).Text);
        Assert.Contains("can log in", (await _site.SaveAsync(person)).Expect(400).Text);
        Assert.Contains("hashes of all passwords", (await _site.SaveAsync("pg_read_all_data")).Expect(400).Text);
    }

    [Fact]
    public async Task A_guest_gets_a_namesakes_role_only_on_an_admins_word_and_a_retired_target_can_be_declared_gone()
    {
        var (offer, guest) = (await _site.OfferAsync("visiting"), Db.Unique("visitor"));
        await Db.AddUserAsync(guest);
        await _site.Campus.StartListAsync(offer.Key, [$"{guest}@college.test"], until: "P30D");
        await Eventually.PassesAsync(async () => Assert.Contains("may be someone else's", await _site.Campus.ReadAsync(TargetCalls.Page)));
        await _site.AssertMembersAsync(offer.Entitlement);

        (await _site.Campus.SendFormAsync("handler=Own")).Expect(302);
        await Eventually.PassesAsync(() => _site.AssertMembersAsync(offer.Entitlement, guest));

        var grant = Assert.Single(await _site.Campus.Records.LiveGrantsAsync(guest)).Id;
        await _site.WithAsync([new("TARGET_DB_KIND", null)], async () =>
        {
            await _site.Campus.RevokeAsync(grant);
            await _site.Campus.ReachesAsync(grant, "absent blocked", "db");
            (await _site.Campus.SendFormAsync("handler=Retire")).Expect(302);
            await _site.Campus.ReachesAsync(grant, "absent confirmed", "db");
        });
    }

    [Fact]
    public async Task Members_are_adopted_and_undoing_a_list_leaves_what_was_there_before()
    {
        var (offer, old, listed, fresh) =
            (await _site.OfferAsync("adopted"), await _site.AddPersonAsync("old"), await _site.AddPersonAsync("listed"),
                await _site.AddPersonAsync("fresh"));
        await Db.AddUserAsync(Db.Unique("service"));
        await Db.SetMemberAsync(offer.Entitlement, old, isMember: true);
        await Db.RunAsync($"GRANT {offer.Entitlement} TO {Db.Unique("service")} WITH ADMIN OPTION");

        var adoption = (await _site.Admin.PostAsync($"/api/resources/{offer.Key}/adopt", new { reason = "Moving over" }))
            .Expect(202).BatchId();
        Assert.Equal(
            [$"Adopt {old} done", $"Adopt {Db.Unique("service")} skipped"], (await _site.Campus.ResultsAsync(adoption)).Summaries());

        await Db.SetMemberAsync(offer.Entitlement, listed, isMember: true);
        var list = await _site.ListAsync(offer, listed, fresh);
        await _site.Campus.EndOfAsync(list);
        (await _site.Admin.PostAsync($"/api/batches/{list}/undo", new { reason = "A slip" })).Expect(202);
        await _site.ReachesAsync(offer, fresh, "absent confirmed");
        await _site.TakeAsync(offer, old);
        await _site.AssertMembersAsync(offer.Entitlement, listed, Db.Unique("service"));
    }

    private static async Task<object?> RunAsync(NpgsqlConnection connection, string sql)
    {
        await using var command = new NpgsqlCommand(sql, connection);
        return await command.ExecuteScalarAsync();
    }
}
