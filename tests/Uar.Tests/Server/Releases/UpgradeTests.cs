using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Server.Settings;
using Uar.Tests.Server.Releases.Subjects;
using Uar.Tests.Support;

namespace Uar.Tests.Server.Releases;

public sealed class UpgradeTests
{
    public static MatrixTheoryData<string, DatabaseKind> Releases =>
        new(ReleaseFolder.Versions, [DatabaseKind.Sqlite, DatabaseKind.Postgres]);

    [Theory]
    [MemberData(nameof(Releases))]
    public async Task The_database_of_each_release_opens_and_all_that_waited_in_it_finishes(string version, DatabaseKind database)
    {
        var release = new ReleaseFolder(version);
        var saved = SavedSite.Read(release, database);
        await using var outside = await OutsideSystems.StartAsync();
        await outside.RestoreAsync(saved);
        await using var campus = await Campus.StartAsync(new SiteSetup
        {
            Mode = HostMode.Serve,
            Database = database,
            Settings = outside.Settings,
            Services = outside.Connect,
            Fill = empty => saved.RestoreAsync(release, empty),
        });
        var site = new SiteInUse(campus, outside, saved);

        // A batch finishes at the first sweep after the targets have confirmed its rows.
        await site.SettleAsync();
        await site.SweepAsync();
        await Subject.EachAsync(release.Version, subject => subject.CheckAsync(site));

        await site.AdvanceAsync("P2D");
        await Subject.EachAsync(release.Version, subject => subject.CheckAfterTwoDaysAsync(site));

        await site.AdvanceAsync("P21D");
        await Subject.EachAsync(release.Version, subject => subject.CheckInNextTermAsync(site));
    }

    [Theory(Explicit = true)]
    [Trait("Records", "release")]
    [MemberData(nameof(TestDatabase.Kinds), MemberType = typeof(TestDatabase))]
    public async Task Record_the_database(DatabaseKind database)
    {
        await using var outside = await OutsideSystems.StartAsync();
        await using var campus = await Campus.StartAsync(Recorder.SetupOf(database, outside));
        var site = new Recorder(campus, outside);

        await Subject.EachAsync(Release.Current, subject => subject.RecordPastAsync(site));
        await site.MoveToPresentAsync();
        await Subject.EachAsync(Release.Current, subject => subject.RecordPresentAsync(site));

        var queued = await site.Outage.QueuedAsync();
        Assert.Empty(site.Outage.Kinds.Except(queued.Keys));
        await site.SaveAsync(queued);
    }
}
