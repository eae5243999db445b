using System.Buffers.Text;
using System.Globalization;
using System.IO.Compression;
using Microsoft.AspNetCore.Http;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Platform.Errors;

namespace Uar.Studio.Staff.Rosters;

/// <summary>
/// The roster in an upload form. A file input cannot be prefilled, and nothing is stored before the confirmation, so the file is carried
/// from post to post, packed into a hidden field.
/// </summary>
/// <param name="Carried">The packed file. Null for a short paste, which stays editable in its text area.</param>
public sealed record PostedRoster(RosterFile File, RosterChoices Choices, Roster Roster, string? Carried)
{
    private const int LongestEditablePaste = 50_000;

    /// <summary>
    /// Reads a new upload if there is one, else pasted rows, else the carried file. Choices made for the carried file, such as its sheet,
    /// do not apply to what replaces it.
    /// </summary>
    public static PostedRoster Read(IFormCollection form, RosterKind kind)
    {
        var (carried, pasted) = (form["carried"].ToString(), form["pasted"].ToString());
        if (form.Files[RosterFile.Field] is { } upload)
        {
            using var stream = upload.OpenReadStream();
            var file = RosterFile.From(upload.FileName, stream);
            return new(file, new RosterChoices(), RosterReader.Read(file, kind), Pack(file));
        }

        if (!string.IsNullOrWhiteSpace(pasted))
        {
            var (file, choices) = (RosterFile.Pasted(pasted), carried.Length == 0 ? ChoicesIn(form) : new RosterChoices());
            return new(file, choices, ReadPasted(file, kind, choices), pasted.Length > LongestEditablePaste ? Pack(file) : null);
        }

        return ReadCarried(form, kind) ?? throw RefusalException.Invalid(RosterFile.Field, "Choose a file, or paste the rows.");
    }

    public static PostedRoster? ReadCarried(IFormCollection form, RosterKind kind)
    {
        if (form["carried"].ToString() is not { Length: > 0 } carried)
        {
            return null;
        }

        var (file, choices) = (Unpack(form["fileName"].ToString(), carried), ChoicesIn(form));
        return new(file, choices, RosterReader.Read(file, kind, choices), carried);
    }

    private static Roster ReadPasted(RosterFile file, RosterKind kind, RosterChoices choices)
    {
        try
        {
            return RosterReader.Read(file, kind, choices);
        }
        catch (RefusalException refusal)
        {
            throw RefusalException.Invalid("pasted", refusal.Message);
        }
    }

    private static RosterChoices ChoicesIn(IFormCollection form) => new()
    {
        Sheet = form["sheet"],
        HeaderRow = int.TryParse(form["headerRow"], CultureInfo.InvariantCulture, out var row) ? row : null,
        DayOrder = Enum.GetValues<DayOrder>().Cast<DayOrder?>().FirstOrDefault(order => form["dayOrder"] == order.ToString()),
        Mapping = (form["layout"]
            .ToString(), [.. Enumerable.Range(0, RosterFile.MostColumns).Select(index => (string?)form[$"column{index}"])]),
    };

    private static string Pack(RosterFile file)
    {
        using var packed = new MemoryStream();
        using (var zip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            zip.Write(file.Bytes);
        }

        return Base64Url.EncodeToString(packed.ToArray());
    }

    private static RosterFile Unpack(string name, string carried)
    {
        try
        {
            using var zip = new GZipStream(new MemoryStream(Base64Url.DecodeFromChars(carried)), CompressionMode.Decompress);
            return RosterFile.From(name, zip);
        }
        catch (Exception error) when (error is FormatException or InvalidDataException)
        {
            throw RefusalException.Invalid(RosterFile.Field, "The list came back damaged. Choose the file again.");
        }
    }
}
