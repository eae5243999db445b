using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Authorization;
using Uar.Core.Processes.Tasks;

namespace Uar.Benchmarks.Scale;

/// <summary>A served site on Samba, with an admin and people who each ask for a resource of one group.</summary>
internal sealed class SambaSite(GrowingSite site, ThrowAwayFolder folder) : IDisposable
{
    private const string Resource = "reports";

    private readonly List<(string Username, Visitor Visitor)> _people = [];
    private string _group = "";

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
        _group = await AddResourceAsync(Resource);
        foreach (var username in Enumerable.Range(1, people).Select(number => $"p{folder.Mark}{number}"))
        {
            folder.AddUser(username, password);
            _people.Add((username, await site.SignInAsync(username)));
        }
    }

    /// <returns>Its group.</returns>
    public async Task<string> AddResourceAsync(string key)
    {
        string[] groups = [folder.AddGroup(key)], approvers = [Audience.Role(Roles.Admin)];
        await Admin.PostAsync("/api/resources", new { key, name = key, workflow = "temporary", groups, approvers, longestDuration = "P30D" });
        return groups[0];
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
            "/api/forms/temporary", new { resource = Resource, purpose = "Logs", justification = "A fault", duration = "P1D" });
        var tasks = site.Db.Tasks.AsNoTracking().Where(task => task.State == TaskState.Open && task.Request!.Username == username);
        await site.Site.WaitForAsync("a task", () => tasks.AnyAsync());
        var task = await tasks.SingleAsync();
        return (task.Id, task.RequestId);
    }

    public Task ApproveAsync(string taskId) => Admin.PostAsync($"/api/tasks/{taskId}/decision", new { outcome = "approved" });

    public Task RevokeAsync(string grantId) => Admin.PostAsync($"/api/grants/{grantId}/revoke", new { reason = "No longer needed" });

    public void RequireMembers(int count)
    {
        if (folder.CountMembers(_group) is var found && found != count)
        {
            throw new InvalidOperationException($"The group has {found} members in the directory, not {count}.");
        }
    }

    public void Dispose()
    {
        Admin?.Dispose();
        _people.ForEach(person => person.Visitor.Dispose());
    }
}
