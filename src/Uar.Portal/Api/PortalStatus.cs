using Uar.Core.Platform.Errors;
using Uar.Core.Processes.Requests;
using Uar.Core.Provisioning.Vpn;

namespace Uar.Portal.Api;

internal static class PortalStatus
{
    public const string WithDirectors = "pending_student_directors";
    public const string WithFaculty = "pending_faculty";

    public static string Of(string status) => status == RequestStatus.Provisioning ? RequestStatus.Approved : status;

    public static string Of(VpnState state) => state == VpnState.Pending ? WithFaculty : state.ToString().ToLowerInvariant();

    /// <summary>
    /// The portal's 400 for an action that does not fit the request's state. The operation checks again as it commits, and answers
    /// 409 when the state has changed in between.
    /// </summary>
    public static RefusalException Unfit(this Dossier dossier, string why) =>
        new(RefusalKind.Invalid, $"{why} Its status is: {RequestStatus.Describe(dossier.Request.Status)}.")
        {
            Details = new Dictionary<string, object?> { ["currentStatus"] = Of(dossier.Request.Status) },
        };
}
