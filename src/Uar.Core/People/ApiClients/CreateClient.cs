using System.Text.RegularExpressions;
using Microsoft.EntityFrameworkCore;
using Uar.Core.Platform.Audit;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Storage;

namespace Uar.Core.People.ApiClients;

public sealed record NewClient(string? Name, string? Purpose, IReadOnlyList<string> Scopes);

/// <summary>A client's name and new secret. This is the only time that the secret can be read.</summary>
public sealed record ClientCredentials(string Name, string Secret);

[Scoped]
public sealed partial class CreateClient(UarDb db, UnitOfWork work, Gate gate, AuditLog audit, TimeProvider clock)
{
    public async Task<ClientCredentials> RunAsync(NewClient wanted, CancellationToken ct)
    {
        var admin = await gate.RequireAsync(Actions.Manage, Target.All(Kinds.Client), ct);
        var name = wanted.Name?.Trim().ToLowerInvariant() ?? "";
        var purpose = UserText.Optional(wanted.Purpose, "purpose", 300);
        Validate(name, wanted.Scopes);

        return await work.RunAsync(
            async () =>
            {
                if (await db.ApiClients.AnyAsync(other => other.Name == name, ct))
                {
                    throw RefusalException.Invalid("name", $"The name {name} is taken. A revoked client keeps its name too.");
                }

                var client = new ApiClient
                {
                    Name = name,
                    Purpose = purpose,
                    Scopes = [.. Scopes.All.Intersect(wanted.Scopes)],
                    CreatedBy = admin.Username,
                    CreatedAt = clock.GetUtcNow(),
                };
                db.ApiClients.Add(client);
                audit.Record("client.created", client.Target, new { client.Scopes, client.Purpose });
                return new ClientCredentials(name, client.MakeSecret());
            },
            ct);
    }

    [GeneratedRegex(@"\A[a-z][a-z0-9-]{1,39}\z")]
    internal static partial Regex ValidName();

    private static void Validate(string name, IReadOnlyList<string> scopes)
    {
        var errors = new Dictionary<string, string>();
        if (!ValidName().IsMatch(name))
        {
            errors["name"] = "A name has 2 to 40 letters, digits and hyphens, and starts with a letter.";
        }

        if (scopes.Count == 0 || scopes.Except(Scopes.All).Any())
        {
            errors["scopes"] = $"Choose one or more of {string.Join(", ", Scopes.All)}.";
        }

        if (errors.Count > 0)
        {
            throw RefusalException.Invalid(errors);
        }
    }
}
