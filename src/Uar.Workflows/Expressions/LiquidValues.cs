using System.Collections;
using System.Globalization;
using Fluid.Values;

namespace Uar.Workflows.Expressions;

/// <summary>Copies data into Liquid's own types, so that a template never holds a .NET object whose properties it could walk.</summary>
internal static class LiquidValues
{
    public static FluidValue From(object? value, TimeZoneInfo zone) => value switch
    {
        null => NilValue.Instance,
        string text => StringValue.Create(text),
        bool flag => BooleanValue.Create(flag),
        decimal or int or long or double => NumberValue.Create(Convert.ToDecimal(value, CultureInfo.InvariantCulture)),
        DateTimeOffset time => DateTimeValue.Create(TimeZoneInfo.ConvertTime(time, zone)),
        DateOnly day => StringValue.Create(day.ToString("O", CultureInfo.InvariantCulture)),
        IEnumerable<KeyValuePair<string, object?>> members => Hash(members.ToDictionary(each => each.Key, each => From(each.Value, zone))),
        IDictionary members => Hash(members.Keys.Cast<object>().ToDictionary(key => $"{key}", key => From(members[key], zone))),
        IEnumerable items => ArrayValue.Create(items.Cast<object?>().Select(item => From(item, zone)).ToArray()),
        _ => StringValue.Create(Convert.ToString(value, CultureInfo.InvariantCulture) ?? ""),
    };

    private static DictionaryValue Hash(Dictionary<string, FluidValue> members) =>
        DictionaryValue.Create(new FluidValueDictionaryFluidIndexable(members));
}
