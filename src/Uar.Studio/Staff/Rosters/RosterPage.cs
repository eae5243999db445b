using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.Extensions.DependencyInjection;
using Uar.Core.Bulk.Batches;
using Uar.Core.Bulk.Rosters;
using Uar.Core.Platform.Authorization;
using Uar.Core.Platform.Errors;
using Uar.Core.Platform.Links;
using Uar.Core.Platform.Storage;
using Uar.Core.Processes.Requests;
using Uar.Studio.Shell;

namespace Uar.Studio.Staff.Rosters;

/// <param name="Handler">Null when the rows cannot be confirmed as they are; the remark then says why.</param>
public sealed record RosterConfirmation(string? Handler, string Label, string Remark);

/// <summary>The base of the pages that take a roster: they read it, preview the result, and act only on a confirmation.</summary>
/// <remarks>The size limits are well above the roster reader's, so that an oversized file gets an error on the form.</remarks>
[RequestSizeLimit(4 * RosterFile.MostBytes)]
[RequestFormLimits(ValueLengthLimit = 2 * RosterFile.MostBytes)]
public abstract class RosterPage(RosterKind kind, Target managed) : StudioPage
{
    private bool _wasRead;
    private bool _wasChecked;
    private IReadOnlyList<RosterRow>? _rows;

    public RosterKind Kind => kind;

    /// <summary>The posted roster. If a new file was refused, this is the previous one.</summary>
    public PostedRoster? Posted { get; private set; }

    /// <summary>True when the text area keeps what was pasted.</summary>
    public bool KeepsPaste { get; private set; } = true;

    /// <summary>
    /// The rows after <see cref="CheckAsync"/>. Null while the user has yet to answer a question about how to read the file.
    /// </summary>
    public IReadOnlyList<RosterRow>? Checked { get; private set; }

    public int Ready => Checked?.Count(row => row.Error is null) ?? 0;

    public abstract RosterConfirmation Confirmation { get; }

    /// <summary>The batch that the rows would start. Null on pages that start no batch.</summary>
    public BatchPlan? Plan { get; private set; }

    /// <summary>A hash of what confirming would do, to detect a change since the preview.</summary>
    public virtual string Fingerprint => Plan?.Fingerprint ?? Secrets.Hash(StoredJson.Write(
        Checked!.Where(row => row.Error is null).Select(row => kind.Columns.Select(column => row[column.Key])).ToList()));

    protected IFormCollection Form => Request.Typed() ?? FormCollection.Empty;

    public string AddressOf(string handler) =>
        Request.Path + QueryString.Create(Request.Query.Where(pair => pair.Key != "handler")).Add("handler", handler);

    public string? Typed(string name, int index = 0) => Form[name].ElementAtOrDefault(index);

    public async Task OnPostPreviewAsync(CancellationToken ct)
    {
        await RequireManagerAsync(ct);
        await PreviewAsync(ct);
    }

    /// <summary>Downloads the rejected rows as CSV, or shows the preview if there are none.</summary>
    public async Task<IActionResult> OnPostRejectedAsync(CancellationToken ct)
    {
        await OnPostPreviewAsync(ct);
        return Posted is not null && Ready < Checked?.Count
            ? File(RejectedRows.Write(Posted.Roster), "text/csv; charset=utf-8", $"rejected-{kind.Name}.csv")
            : Page();
    }

    /// <summary>Rejects the rows that the site would refuse, and says what becomes of the others. It stores nothing.</summary>
    protected abstract Task CheckAsync(IReadOnlyList<RosterRow> rows, CancellationToken ct);

    /// <param name="plan">Its first rows must correspond to the roster's rows, in order.</param>
    protected void Show(IReadOnlyList<RosterRow> rows, BatchPlan plan)
    {
        Plan = plan;
        foreach (var (row, planned) in rows.Zip(plan.Rows))
        {
            row.Error = planned.Error;
        }
    }

    /// <summary>Reads the posted rows. Null while the user has yet to answer a question about how to read the file.</summary>
    protected virtual IReadOnlyList<RosterRow>? ReadRows()
    {
        try
        {
            Posted = PostedRoster.Read(Form, kind);
        }
        catch (RefusalException)
        {
            Posted = PostedRoster.ReadCarried(Form, kind);
            throw;
        }

        KeepsPaste = Posted.Carried is null;
        return Posted.Roster.Doubt is null ? Posted.Roster.Rows : null;
    }

    protected async Task<IReadOnlyList<RosterRow>> SettledRowsAsync(CancellationToken ct)
    {
        await RequireManagerAsync(ct);
        return RowsOnce()
            ?? throw RefusalException.Conflict("Nothing was done, because there is a question about the list. Answer it below.");
    }

    /// <summary>Refuses unless the rows come out as they did in the preview that is being confirmed.</summary>
    protected async Task<PostedRoster> ConfirmedAsync(CancellationToken ct)
    {
        await SettledRowsAsync(ct);
        await PreviewAsync(ct);
        return Typed("previewed") == Fingerprint ? Posted!
            : throw RefusalException.Conflict("The rows are no longer as they were in the preview, so nothing was done. Check them again.");
    }

    protected override async Task LoadAsync(CancellationToken ct)
    {
        await RequireManagerAsync(ct);
        try
        {
            // A form that comes back keeps its file and its preview.
            await (Refusal is null || _wasChecked ? Task.CompletedTask : PreviewAsync(ct));
        }
        catch (RefusalException)
        {
            // Ignored: the page shows the original refusal, without a preview.
        }
    }

    protected virtual Task RequireManagerAsync(CancellationToken ct) =>
        HttpContext.RequestServices.GetRequiredService<Gate>().RequireAsync(Actions.Manage, managed, ct);

    private IReadOnlyList<RosterRow>? RowsOnce()
    {
        if (!_wasRead)
        {
            _wasRead = true;
            _rows = ReadRows();
        }

        return _rows;
    }

    private async Task PreviewAsync(CancellationToken ct)
    {
        _wasChecked = true;
        if (RowsOnce() is { } rows)
        {
            await CheckAsync(rows, ct);
            Checked = rows;
        }
    }
}
