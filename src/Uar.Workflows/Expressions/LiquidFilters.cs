using System.Globalization;
using Fluid;
using Fluid.Values;
using Uar.Workflows.Forms;
using Uar.Workflows.Time;

namespace Uar.Workflows.Expressions;

internal static class LiquidFilters
{
    public static ValueTask<FluidValue> Hours(FluidValue input, FilterArguments _, TemplateContext context) =>
        OfDuration(input, context, duration =>
            NumberValue.Create((decimal)(duration.AddTo(context.Now()) - context.Now()).Ticks / TimeSpan.TicksPerHour));

    public static ValueTask<FluidValue> Duration(FluidValue input, FilterArguments _, TemplateContext context) =>
        OfDuration(input, context, duration => StringValue.Create(duration.Describe()));

    /// <summary><c>grant.until | before: 'P7D'</c></summary>
    public static ValueTask<FluidValue> Before(FluidValue input, FilterArguments arguments, TemplateContext context) =>
        Shift(input, arguments, context, (time, duration) => time - (duration.AddTo(time) - time));

    public static ValueTask<FluidValue> After(FluidValue input, FilterArguments arguments, TemplateContext context) =>
        Shift(input, arguments, context, (time, duration) => duration.AddTo(time));

    public static ValueTask<FluidValue> IsoTime(FluidValue input, FilterArguments _, TemplateContext context) => new(
        input.Type == FluidValues.DateTime && input.ToObjectValue(context) is DateTimeOffset time
            ? StringValue.Create(time.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFFzzz", CultureInfo.InvariantCulture))
            : input);

    private static ValueTask<FluidValue> Shift(
        FluidValue input, FilterArguments arguments, TemplateContext context, Func<DateTimeOffset, IsoDuration, DateTimeOffset> shift) =>
        input.ToObjectValue(context) switch
        {
            null => new(NilValue.Instance),
            DateTimeOffset time => new(DateTimeValue.Create(
                TimeZoneInfo.ConvertTime(shift(time, IsoDuration.Parse(arguments.At(0).ToStringValue(context))), context.TimeZone))),
            var other => throw new FormatException($"'{other}' is not a time."),
        };

    /// <summary>An empty input gives nil. Text that is no duration is an error: read as zero, it could pass for a short request.</summary>
    private static ValueTask<FluidValue> OfDuration(FluidValue input, TemplateContext context, Func<IsoDuration, FluidValue> convert)
    {
        var text = input.ToStringValue(context);
        return new(string.IsNullOrWhiteSpace(text) ? NilValue.Instance : convert(TypedDuration.Parse(text)));
    }
}
