using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Storage;

namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>The job that a site leaves when it starts with new settings for the labs' groups while its directory is down.</summary>
internal sealed class LabSettings : Subject
{
    public override Version Since => new(0, 2, 0);

    /// <summary>The job has no content, so it is queued directly, which saves a restart.</summary>
    public override Task RecordPresentAsync(Recorder site) => site.Outage.HoldAsync(["resources.follow-settings"], () =>
        site.Campus.Site.InScopeAsync(services =>
        {
            var work = services.GetRequiredService<UnitOfWork>();
            return work.RunAsync(() => work.Enqueue(new FollowLabGroups()), CancellationToken.None);
        }));

    public override async Task CheckAsync(SiteInUse site) =>
        Assert.Equal(Registrar.Group("campus-lab"), $"{Assert.Single((await site.GetAsync("/api/resources/campus-lab")).List("groups"))}");
}
