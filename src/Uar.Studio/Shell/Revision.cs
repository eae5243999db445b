using Microsoft.AspNetCore.Http;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;

namespace Uar.Studio.Shell;

/// <summary>A hash of the data that an edit form showed. The form posts it back in a hidden field, to detect concurrent edits.</summary>
/// <param name="Part">Tells several forms of one page apart.</param>
public sealed record Revision(string Part, string Hash)
{
    public const string Field = "uar-revision";

    public static Revision Of(string part, object? edited) => new(part, Secrets.Hash(StoredJson.Write(edited ?? "")));

    /// <summary>The revision in the posted form, or null if it has none.</summary>
    public static Revision? Posted(HttpRequest request) =>
        request.Typed()?[Field].FirstOrDefault()?.Split(':', 2) is [var hash, var part] ? new(part, hash) : null;

    public override string ToString() => $"{Hash}:{Part}";
}

/// <summary>The form was drawn for a revision that is no longer the saved one.</summary>
public sealed class OutdatedEditException(string message) : RefusalException(RefusalKind.Conflict, message);
