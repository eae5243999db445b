using Microsoft.EntityFrameworkCore;
using Uar.Tests.Provisioning.Targets;
using Uar.Tests.Support;
using Uar.Tests.Support.Targets;

namespace Uar.Tests.Provisioning.Conformance;

/// <summary>What every connector to an outside system promises. One subclass for each runs all of it.</summary>
public abstract class Conformance(TargetSite site) : IAsyncLifetime
{
    public async ValueTask InitializeAsync() => await site.StartAsync();

    public ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        site.LosesRecords = false;
        site.Relay?.Resume();
        return ValueTask.CompletedTask;
    }

    [Fact]
    public async Task Giving_and_taking_away_touch_one_member_and_can_be_repeated()
    {
        var (offer, ada, bob) = (await site.OfferAsync("plain"), await site.AddPersonAsync("ada"), await site.AddPersonAsync("bob"));
        await site.GiveAsync(offer, ada, bob);
        await RepeatAsync(offer, ada, "present confirmed");
        await site.AssertMembersAsync(offer.Entitlement, ada, bob);

        await site.TakeAsync(offer, ada);
        await RepeatAsync(offer, ada, "absent confirmed");
        await site.AssertMembersAsync(offer.Entitlement, bob);

        await site.TakeAsync(offer, bob);
        await site.AssertMembersAsync(offer.Entitlement);
        Assert.Equal(4, await site.Campus.Site.DbAsync(db => db.AuditEvents.CountAsync(each =>
            new[] { "entitlement.given", "entitlement.taken", "group.joined", "group.left", "endpoint.opened", "endpoint.closed" }.Contains(
                each.Type)
            && (each.After!.Contains($"\"{ada}\"") || each.After.Contains($"\"{bob}\"")))));
    }

    [Fact]
    public async Task Names_that_look_like_syntax_stay_text()
    {
        // Windows allows fewer marks in a logon name, and SCIMMY cannot read an escaped quote in a filter.
        var marks = site.Bare switch { BareSamba => "')(x --", BareScim => "',x=* or id pr;--", _ => "\"',x=*)(u;--" };
        if (!site.Bare.TakesAnyName)
        {
            (await site.SaveAsync($"{await site.Bare.AddEntitlementAsync("listed")},root{marks}")).Expect(400);
        }

        var offer = await site.OfferAsync(site.Bare.TakesAnyName ? $"strange{marks}" : "strange");
        var (bystander, odd) = (await site.AddPersonAsync("bystander"), await site.AddPersonAsync($"odd{marks}"));
        await site.GiveAsync(offer, bystander);

        await site.ListAsync(offer, odd);
        var isRefused = site.Bare is BareSlurm;
        await site.ReachesAsync(offer, odd, isRefused ? "present blocked" : "present confirmed");
        await site.AssertMembersAsync(offer.Entitlement, isRefused ? [bystander] : [bystander, odd]);
        await site.TakeAsync(offer, odd);
        await site.AssertMembersAsync(offer.Entitlement, bystander);
    }

    [Fact]
    public async Task Without_the_right_to_write_nothing_is_confirmed_until_an_admin_mends_that()
    {
        var (offer, holder, newcomer) =
            (await site.OfferAsync("rights"), await site.AddPersonAsync("holder"), await site.AddPersonAsync("newcomer"));
        await site.GiveAsync(offer, holder);
        await site.WithAsync(site.Bare.Settings(site.Relay.Port, weak: true), async () =>
        {
            await site.ListAsync(offer, newcomer);
            await site.EndAsync(offer, holder);
            await site.ReachesAsync(offer, newcomer, "present blocked");
            await site.ReachesAsync(offer, holder, "absent blocked");
            await site.AssertMembersAsync(offer.Entitlement, holder);
        });

        await site.RetryAsync();

        await site.ReachesAsync(offer, newcomer, "present confirmed");
        await site.ReachesAsync(offer, holder, "absent confirmed");
        await site.AssertMembersAsync(offer.Entitlement, newcomer);
    }

    [Fact]
    public async Task A_removal_waits_out_an_outage_and_a_hang()
    {
        var (offer, first, second) =
            (await site.OfferAsync("outage"), await site.AddPersonAsync("first"), await site.AddPersonAsync("second"));
        await site.GiveAsync(offer, first, second);

        site.Relay.Stop();
        await site.EndAsync(offer, first);
        await site.ReachesAsync(offer, first, "absent pending", "is not answering");
        site.Relay.Resume();
        await site.ReachesAsync(offer, first, "absent confirmed");

        var timeout = site.IsDirectory ? "LDAP_TIMEOUT" : $"TARGET_{site.Bare.Key.ToUpperInvariant()}_TIMEOUT";
        await site.WithAsync([new(timeout, "1000")], async () =>
        {
            site.Relay.Hang();
            await site.EndAsync(offer, second);

            // An endpoint's time-out is fixed, and too long to wait for.
            await site.ReachesAsync(offer, second, "absent pending", site.Bare is BareEndpoint ? "" : "is not answering");
            await site.AssertMembersAsync(offer.Entitlement, second);
            if (site.Bare is BareSlurm)
            {
                // slurmrestd 22.05 spins for ever on a call whose client has gone, so the held one must not reach it.
                site.Relay.Stop();
            }

            site.Relay.Resume();
            if (site.Bare is BareEndpoint)
            {
                await site.ReachesAsync(offer, second, "absent confirmed");
            }
        });

        await site.ReachesAsync(offer, second, "absent confirmed");
        await site.AssertMembersAsync(offer.Entitlement);
    }

    [Fact]
    public async Task What_was_given_but_never_recorded_is_still_taken_away()
    {
        var (offer, person) = (await site.OfferAsync("unrecorded"), await site.AddPersonAsync("crash"));
        site.LosesRecords = true;
        await site.ListAsync(offer, person);
        await Eventually.PassesAsync(() => site.AssertMembersAsync(offer.Entitlement, person));
        await site.ReachesAsync(offer, person, "present pending");
        if (site.Bare is BareEndpoint)
        {
            // Its closing call would wait a minute for an opening call that may still be on its way.
            site.LosesRecords = false;
            await site.ReachesAsync(offer, person, "present confirmed");
            site.LosesRecords = true;
        }

        await site.EndAsync(offer, person);
        await Eventually.PassesAsync(() => site.AssertMembersAsync(offer.Entitlement));
        await site.ReachesAsync(offer, person, "absent pending");
        site.LosesRecords = false;

        await site.ReachesAsync(offer, person, "absent confirmed");
        await site.AssertMembersAsync(offer.Entitlement);
    }

    private async Task RepeatAsync(Offer offer, string username, string state)
    {
        await site.RepeatAsync(await site.ReachesAsync(offer, username, state));
        await site.ReachesAsync(offer, username, state);
    }
}
