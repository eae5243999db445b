using Microsoft.EntityFrameworkCore;
using Uar.Core.Access.Grants;
using Uar.Core.Access.Resources;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Settings;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Definitions;
using Uar.Core.Processes.Requests;
using Uar.Workflows.Model;

namespace Uar.Core.Processes.Catalogue;

/// <param name="Held">The caller's consecutive grants for the resource, from now on.</param>
/// <param name="WaitingRequestId">The caller's newest request for it that is not yet settled.</param>
/// <param name="Obstacles">What the policy requires that the caller lacks, and what they hold that conflicts with the resource.</param>
public sealed record Offer(
    ResourceView Resource, ResourceForm Form, IReadOnlyList<Grant> Held, string? WaitingRequestId, IReadOnlyList<Obstacle> Obstacles);

/// <summary>What the signed-in person is eligible for, beside what they hold or have asked for already.</summary>
[Scoped]
public sealed class ViewCatalogue(
    UarDb db, AllResources allResources, Gate gate, DefinitionStore definitions, Obstacles obstacles, SiteSettings site, TimeProvider clock)
{
    /// <param name="search">Words from a resource's name, key or description.</param>
    public async Task<Paged<Offer>> RunAsync(string? search, Paging paging, CancellationToken ct)
    {
        var words = UserText.Optional(search, "search", 200);
        var person = await gate.RequireAsync(Actions.View, Target.All(Kinds.Resource), ct);
        var forms = await ResourceForm.AllAsync(definitions, ct);
        var resources = await allResources.ListAsync(ct);
        var grants = await db.Grants.AsNoTracking()
            .Where(grant => grant.PersonId == person.PersonId && grant.State != GrantState.Ended).ToListAsync(ct);
        var waiting = await db.Requests.AsNoTracking()
            .Where(request => request.ClosedAt == null && request.AskedById != person.PersonId)
            .Where(Request.OwnFor(person))
            .OrderByDescending(request => request.CreatedAt).Select(request => new { request.Id, request.ResourceKey }).ToListAsync(ct);
        var offered =
            from form in forms
            where Suits(form.Process, person)
            from resource in resources
            where form.Offers(resource) && resource.IsOpenTo(person) && resource.Matches(words)
            orderby form.Process.Start.Trigger == Triggers.PublicForm, resource.Name, resource.Key
            select (form, resource);
        var page = paging.Apply([.. offered]);
        var offers = new List<Offer>();
        foreach (var (form, resource) in page.Items)
        {
            offers.Add(new Offer(
                ResourceView.Brief(resource),
                form,
                grants.Where(grant => grant.ResourceKey == resource.Key && grant.OpensAccount).Unbroken(clock.GetUtcNow()),
                waiting.Find(request => request.ResourceKey == resource.Key)?.Id,
                await obstacles.OfAsync(resource, person, grants, ct)));
        }

        return new Paged<Offer>(offers, page.Total);
    }

    /// <summary>False for a public form that would refuse the domain of the person's address.</summary>
    private bool Suits(ProcessModel process, Principal person) => process.Start.Trigger == Triggers.Form || person.Email is null
        || ViewForms.AddressField(process)?.Domain is not { } domain || (domain == MailDomains.Internal) == site.IsInternal(person.Email);
}
