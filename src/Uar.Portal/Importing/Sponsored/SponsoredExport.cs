using System.Text.Json;
using Uar.Core.Platform.Errors;

namespace Uar.Portal.Importing.Sponsored;

/// <summary>Something that was not understood. Notes are grouped by text, so any value belongs in the place.</summary>
public sealed record ExportNote(string Text, string Place);

/// <summary>The documents of all the files, sorted into their collections by their shapes.</summary>
public sealed class SponsoredExport
{
    private readonly List<ExportNote> _notes = [];

    public List<OldQuarter> Quarters { get; } = [];

    public List<OldRequest> Requests { get; } = [];

    /// <summary>How many entries of the old system's error log there were.</summary>
    public int Errors { get; private set; }

    public int Damaged { get; private set; }

    /// <summary>Documents with the shape of no collection.</summary>
    public int Foreign { get; private set; }

    public IReadOnlyList<ExportNote> Notes => _notes;

    /// <exception cref="RefusalException">
    /// A file is no export, two documents contradict each other, or there is nothing to import.
    /// </exception>
    public static SponsoredExport Read(IEnumerable<ExportFile> files, TimeZoneInfo zone)
    {
        var export = new SponsoredExport();
        foreach (var file in files)
        {
            var entries = 0;
            foreach (var entry in file.Read())
            {
                export.Add(entry, zone);
                entries++;
            }

            // The export of an empty collection is an empty file.
            export._notes.AddRange(entries == 0 ? [new("The file is empty.", file.Name)] : []);
        }

        export.CheckRepeats(export.Requests.Select(each => (each.Id, each.Place, Content: each with { Place = "" })), "request");
        export.CheckRepeats(
            export.Quarters.Select(each => (each.Name ?? each.Place, each.Place, Content: new { each.FirstDay, each.LastDay })), "quarter");
        return export.Quarters.Count + export.Requests.Count + export.Errors > 0
            ? export
            : throw new RefusalException(
                RefusalKind.Invalid, $"There are no requests and no quarters. {export._notes[0].Place}: {export._notes[0].Text}");
    }

    private void Add(ExportEntry entry, TimeZoneInfo zone)
    {
        if (entry.Document is not { } document)
        {
            Damaged++;
            _notes.Add(new(entry.Fault!, entry.Place));
        }
        else if (document.Has("stack") || (document.Has("message") && document.Has("time") && !OldRequest.Fits(document)))
        {
            Errors++;
        }
        else if (OldRequest.Fits(document))
        {
            Requests.Add(OldRequest.Read(document, entry.Place));
            NoteDoubts(document, entry.Place);
        }
        else if (OldQuarter.Fits(document))
        {
            Quarters.Add(OldQuarter.Read(document, entry.Place, zone));
            NoteDoubts(document, entry.Place);
        }
        else
        {
            Foreign++;
            var fields = string.Join(", ", document.Unread.Take(5).DefaultIfEmpty("no field"));
            _notes.Add(new($"A document with {fields} is no request, quarter or error.", entry.Place));
        }
    }

    /// <summary>
    /// Refuses two different versions of one document, as from an older and a newer export: the wrong one could restore ended access.
    /// </summary>
    private void CheckRepeats<T>(IEnumerable<(string Key, string Place, T Content)> documents, string kind)
    {
        var firsts = new Dictionary<string, (string Place, T Content)>();
        foreach (var (key, place, content) in documents.Where(each => !firsts.TryAdd(each.Key, (each.Place, each.Content))))
        {
            if (JsonSerializer.Serialize(content) != JsonSerializer.Serialize(firsts[key].Content))
            {
                throw new RefusalException(
                    RefusalKind.Invalid,
                    $"{firsts[key].Place} and {place} are different versions of one {kind}. Keep only the one that is true today.");
            }

            _notes.Add(new($"A {kind} is in the files twice. The repeat counts as already there.", place));
        }
    }

    private void NoteDoubts(ExportDocument document, string place)
    {
        _notes.AddRange(
            document.Doubts.Select(doubt => new ExportNote(doubt.Text, doubt.Value is null ? place : $"{place} ('{doubt.Value}')")));
        _notes.AddRange(
            document.Unread.Distinct().Select(path => new ExportNote($"The field {path} is unknown, and was not kept.", place)));
    }
}
