using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Tasks;
using Uar.Tests.Support.Targets;

namespace Uar.Benchmarks.Scale;

/// <summary>A running site on an LDAP directory, with an admin and with people who request a resource that has one entitlement.</summary>
internal sealed class DirectorySite(GrowingSite site, IDirectoryFolder folder) : IDisposable
{
    private readonly List<(string Username, Visitor Visitor)> _people = [];
    private string _resource = "reports";
    private Func<Task<int>> _countMembers = null!;

    public GrowingSite Site => site;

    public Visitor Admin { get; private set; } = null!;

    public int People => _people.Count;

    public async Task StartAsync(int people)
    {
        var (admins, password) = (folder.AddGroup("admins"), site.Site.Password);
        folder.AddUser($"admin{folder.Mark}", password, admins);
        var lab = folder.AddGroup("lab");
        await site.Site.StartAsync(new(folder.SiteSettings) { ["LDAP_ADMIN_GROUPS"] = admins, ["LDAP_GROUP2ADD"] = lab });
        Admin = await site.SignInAsync($"admin{folder.Mark}");
        var group = await AddResourceAsync(_resource);
        _countMembers = () => Task.FromResult(folder.CountMembers(group));
        foreach (var username in Enumerable.Range(1, people).Select(number => $"p{folder.Mark}{number}"))
        {
            folder.AddUser(username, password);
            _people.Add((username, await site.SignInAsync(username)));
        }
    }

    /// <returns>The group that the new resource gives.</returns>
    public async Task<string> AddResourceAsync(string key)
    {
        var group = folder.AddGroup(key);
        await AddResourceAsync(key, folder.Target, group);
        return group;
    }

    /// <summary>Makes later requests ask for an entitlement of this target, and creates each person's account there.</summary>
    public async Task SwitchToAsync(BareTarget target)
    {
        var entitlement = await target.AddEntitlementAsync("timed");
        await AddResourceAsync(_resource = target.Key, target.Key, entitlement);
        _countMembers = async () => (await target.MembersAsync(entitlement)).Count();
        foreach (var (username, _) in target.Key == folder.Target ? [] : _people)
        {
            await target.AddUserAsync(username);
        }
    }

    /// <returns>The id of the person's new grant, once it is confirmed.</returns>
    public async Task<string> GiveAsync(int person)
    {
        var (taskId, requestId) = await AskAsync(person);
        await ApproveAsync(taskId);
        var confirmed = site.Db.Grants.Where(grant => grant.RequestId == requestId && grant.ConfirmedAt != null).Select(grant => grant.Id);
        await site.Site.WaitForAsync("a confirmation", () => confirmed.AnyAsync());
        return await confirmed.SingleAsync();
    }

    /// <returns>The task of the person's new request.</returns>
    public async Task<(string Id, string RequestId)> AskAsync(int person)
    {
        var (username, visitor) = _people[person];
        await visitor.PostAsync(
            "/api/forms/temporary", new { resource = _resource, purpose = "Logs", justification = "A fault", duration = "P1D" });
        var tasks = site.Db.Tasks.AsNoTracking().Where(task => task.State == TaskState.Open && task.Request!.Username == username);
        await site.Site.WaitForAsync("a task", () => tasks.AnyAsync());
        var task = await tasks.SingleAsync();
        return (task.Id, task.RequestId);
    }

    public Task ApproveAsync(string taskId) => Admin.PostAsync($"/api/tasks/{taskId}/decision", new { outcome = "approved" });

    public Task RevokeAsync(string grantId) => Admin.PostAsync($"/api/grants/{grantId}/revoke", new { reason = "No longer needed" });

    public async Task RequireMembersAsync(int count)
    {
        if (await _countMembers() is var found && found != count)
        {
            throw new InvalidOperationException($"The entitlement has {found} members in its target, not {count}.");
        }
    }

    public void Dispose()
    {
        Admin?.Dispose();
        _people.ForEach(person => person.Visitor.Dispose());
    }

    private async Task AddResourceAsync(string key, string target, string name)
    {
        var (entitlements, approvers) = (new[] { new { target, name } }, new[] { Audience.Role(Roles.Admin) });
        await Admin.PostAsync(
            "/api/resources", new { key, name = key, workflow = "temporary", entitlements, approvers, longestDuration = "P30D" });
    }
}
