using Uar.Core.Processes.Incidents;

namespace Uar.Studio.Staff;

/// <param name="OnRequestPage">The list then needs no links to the request, and its buttons lead back there.</param>
public sealed record IncidentList(IReadOnlyList<IncidentView> Items, bool MayManage, bool OnRequestPage);
