namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>
/// One part of a recording: how the release's own build writes it, and what every later build must make of it. Each subject has
/// people of its own, so that none disturbs another. The checks look at the site only from outside.
/// </summary>
internal abstract class Subject
{
    // The sync comes before all that add people. Those that move the clock by hours come before those with short-lived links and grants.
    private static readonly Subject[] All =
    [
        new AuditLog(), new DueWork(), new Sync(), new Reviews(), new Sponsoring(), new PortalImport(), new ApprovedRequests(),
        new Decisions(), new EndedAccess(), new DirectGrants(), new HeldGrants(), new Reconciliation(), new Lifecycle(), new Batches(),
        new VpnRecords(), new VpnImports(), new Endpoints(), new Slack(), new SingleSignOn(), new Deputies(), new Policies(), new Owners(),
        new NamedTargets(), new LabSettings(), new Incidents(), new WaitingRequests(),
    ];

    /// <summary>The first release whose recording has this subject.</summary>
    public virtual Version Since => new(0, 1, 0);

    /// <summary>Takes the step for each subject that the release's recording has.</summary>
    public static async Task EachAsync(Version release, Func<Subject, Task> step)
    {
        foreach (var subject in All.Where(each => each.Since <= release))
        {
            await step(subject);
        }
    }

    /// <summary>About two weeks before the site is saved. All jobs run, and so does the sweep.</summary>
    public virtual Task RecordPastAsync(Recorder site) => Task.CompletedTask;

    /// <summary>Just before the site is saved. Jobs can be held back, and the sweep runs only when it is asked to.</summary>
    public virtual Task RecordPresentAsync(Recorder site) => Task.CompletedTask;

    /// <summary>Right after the upgrade, once the queued jobs have run.</summary>
    public abstract Task CheckAsync(SiteInUse site);

    public virtual Task CheckAfterTwoDaysAsync(SiteInUse site) => Task.CompletedTask;

    /// <summary>23 days after the upgrade.</summary>
    public virtual Task CheckInNextTermAsync(SiteInUse site) => Task.CompletedTask;
}
