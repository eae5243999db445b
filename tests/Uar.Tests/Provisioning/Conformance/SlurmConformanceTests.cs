using Microsoft.EntityFrameworkCore;
using Uar.Tests.Support;
using Uar.Tests.Support.Targets;
using static Uar.Tests.Support.Targets.BareSlurm;

namespace Uar.Tests.Provisioning.Conformance;

/// <param name="unixUser">Jobs need one that the machine has.</param>
public abstract class SlurmConformance(TargetSite site, string unixUser) : ListingConformance(site)
{
    private readonly TargetSite _site = site;

    [Fact]
    public async Task With_a_job_in_the_queue_new_ones_are_stopped_and_the_removal_waits()
    {
        var (offer, other, person) = (await _site.OfferAsync("busy"), await _site.OfferAsync("idle"), await _site.AddPersonAsync("runner"));
        await _site.SetUsernameAsync(TargetSite.AddressOf(person), unixUser);
        await _site.GiveAsync(offer, person);
        await _site.GiveAsync(other, person);
        await RunAsync($"sacctmgr -i modify user where name={unixUser} set defaultaccount={offer.Entitlement}");
        await RunAsync($"sacctmgr -i modify user where name={unixUser} set grptres=cpu=4 maxjobs=7");
        var submit = $"setpriv --reuid={unixUser} sbatch --parsable -A {offer.Entitlement} -o /dev/null --wrap true";
        var job = await RunAsync(submit);

        // The controller tells the accounting database of a new job only every few seconds.
        await Eventually.TrueAsync(async () => await RunAsync($"sacct -nP -j {job} -o jobid") == job);
        await _site.EndAsync(offer, person);
        await _site.ReachesAsync(offer, person, "absent pending", "waits for the running jobs");
        Assert.Contains("SubmitJob", (await Assert.ThrowsAsync<InvalidOperationException>(() => RunAsync(submit))).Message);
        Assert.Equal(other.Entitlement, await RunAsync($"sacctmgr -nP list user {unixUser} format=defaultaccount"));

        // A new grant lets jobs in again.
        await _site.GiveAsync(offer, person);
        await RunAsync(submit);
        await _site.EndAsync(offer, person);
        await _site.ReachesAsync(offer, person, "absent pending", "waits for the running jobs");
        await RunAsync($"scancel -u {unixUser}");
        await Eventually.TrueAsync(async () => await RunAsync($"sacct -nP -u {unixUser} -A {offer.Entitlement} -o state") is var states
            && !states.Contains("PENDING", StringComparison.Ordinal));
        await _site.Campus.Site.AdvanceAsync("PT2M");

        await _site.ReachesAsync(offer, person, "absent confirmed");
        Assert.Equal($"{other.Entitlement}|cpu=4|7", await RunAsync(
            $"sacctmgr -nP list association where user={unixUser} account={offer.Entitlement},{other.Entitlement} format=account,grptres,maxjobs"));
        Assert.False(await _site.Campus.Site.DbAsync(db => db.Incidents.AnyAsync(incident => incident.Title.Contains(unixUser))));
    }

    [Fact]
    public async Task Associations_for_single_partitions_go_too_and_an_operator_stays_one()
    {
        var (offer, person) = (await _site.OfferAsync("parts"), await _site.AddPersonAsync("operator"));
        await RunAsync($"sacctmgr -i add user {person} account=root adminlevel=operator");
        await _site.GiveAsync(offer, person);
        await RunAsync($"sacctmgr -i add user {person} account={offer.Entitlement} partition=batch");

        await _site.TakeAsync(offer, person);

        await _site.AssertMembersAsync(offer.Entitlement);
        Assert.Equal("Operator", await RunAsync($"sacctmgr -nP list user {person} format=adminlevel"));
        (await _site.SaveAsync("root")).Expect(400);
    }
}

// The two take turns, as Slurm loses changes that are made at once.
[Collection(nameof(SlurmConformance))]
public sealed class SlurmrestdConformanceTests(TargetSite<BareSlurm> site)
    : SlurmConformance(site, "games"), IClassFixture<TargetSite<BareSlurm>>;

[Collection(nameof(SlurmConformance))]
public sealed class SacctmgrConformanceTests(TargetSite<BareSacctmgr> site)
    : SlurmConformance(site, "news"), IClassFixture<TargetSite<BareSacctmgr>>;
