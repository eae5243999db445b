using Uar.Tests.People.SshKeys;

namespace Uar.Tests.Server.Releases.Subjects;

/// <summary>
/// Three people with SSH keys in a named target: one has a live grant, one a queued removal, and one was a member before a list that has
/// been undone, so that only their keys are still to go.
/// </summary>
internal sealed class NamedTargets : Subject
{
    private static readonly string[] People = ["shell-earlier", "shell-revoked", "shell-user"];

    public override Version Since => new(0, 2, 0);

    public override async Task RecordPastAsync(Recorder site)
    {
        await site.AddResourceAsync("shell", entitlements: [new { target = FakeTarget.Key, name = FakeTarget.Entitlement }]);
        await site.Registrar.AddAsync(People);
        foreach (var person in People)
        {
            await site.PostAsync("/api/profile/ssh-keys", new { key = SampleKeys.Ed25519 }, by: person);
        }

        await site.GiveAsync("shell", "P30D", "shell-user", "shell-revoked");
        await site.Outside.Target.SetMemberAsync("shell-earlier", isMember: true);
        site.Facts["list, undone"] = await site.GiveAsync("shell", "P30D", "shell-earlier");
    }

    public override async Task RecordPresentAsync(Recorder site)
    {
        await site.Outage.HoldAsync(["target.clear-ssh-keys"], () =>
            site.PostAsync($"/api/batches/{site.Facts["list, undone"]}/undo", new { reason = "The wrong list" }));
        await site.Outage.HoldAsync(["target.converge"], () => site.RevokeAsync("shell-revoked", "shell"));
        Assert.Equal(People, site.Outside.Target.Members);
        Assert.Equal(People, site.Outside.Target.WithKeys);
    }

    public override async Task CheckAsync(SiteInUse site)
    {
        await site.AssertHasAsync("shell-user", "shell");
        Assert.Equal(["shell-earlier", "shell-user"], site.Outside.Target.Members);
        Assert.Equal(["shell-user"], site.Outside.Target.WithKeys);
    }

    public override async Task CheckInNextTermAsync(SiteInUse site)
    {
        await site.AssertLacksAsync("shell-user", "shell");
        Assert.Equal(["shell-earlier"], site.Outside.Target.Members);
        Assert.Empty(site.Outside.Target.WithKeys);
    }
}
