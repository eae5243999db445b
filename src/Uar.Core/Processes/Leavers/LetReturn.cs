using Uar.Core.People.Leaving;
using Uar.Core.People.Persons;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.Processes.Leavers;

/// <param name="Restored">How many grants are given back.</param>
/// <param name="Waiting">How many wait for a second admin.</param>
public sealed record Returned(PersonView Person, int Restored, int Waiting);

/// <summary>Lets an admin bring back someone who has left, or cancel a planned departure.</summary>
[Scoped]
public sealed class LetReturn(
    UnitOfWork work, Gate gate, PersonStore persons, Departures departures, Returns returns, LeaverAccounts accounts)
{
    public Task<Returned> RunAsync(string id, string? reason, CancellationToken ct) => work.RunAsync(
        async () =>
        {
            var admin = await gate.RequireAsync(Actions.Manage, new Target(Kinds.Person, id), ct);
            var person = await persons.GetAsync(id, ct);
            var why = UserText.Required(reason, "reason", UserText.LongestComment, "Say why they return, or stay.");
            await returns.RequireSomeoneElseAsync(person, admin, ct);
            if (person is { HasLeft: false, LeavesAt: not null })
            {
                departures.Return(person, why);
                return new Returned(PersonView.Of(person), Restored: 0, Waiting: 0);
            }

            await RequireAbleAsync(person, ct);
            var grants = await returns.ReturnAsync(person, why, admin, givesBack: true, ct);
            var waiting = grants.Count(each => each.Given is null);
            return new Returned(PersonView.Of(person), grants.Count - waiting, waiting);
        },
        ct);

    private async Task RequireAbleAsync(Person person, CancellationToken ct)
    {
        if (person.IsUnknown)
        {
            throw RefusalException.Conflict(
                $"The name {person.Username} stands for nobody. Hand its duties over, or merge it into the person whom it meant.");
        }

        // Someone who came back by signing in, or by a merge, is active while their grants are still ended.
        if (!person.HasLeft && await returns.SuspendedAsync(person, ct) is [])
        {
            throw RefusalException.Conflict($"{person.Name} has not left, and has no access to get back.");
        }

        // An account may have gained rights while it was disabled.
        if (await accounts.EntryOfAsync(person, ct) is { Enabled: false } entry
            && await accounts.ObjectionAsync(entry, ct) is { } objection)
        {
            throw RefusalException.Conflict($"Their account is disabled, and Uar cannot enable it: {objection}");
        }
    }
}
