using System.Text.Json;
using SkGpu.Data;

namespace SkGpu.Storage;

/// <summary>
/// The optional field <c>kinds</c> of a model: what values each input takes, and the groups of a category's levels.
/// </summary>
internal static class KindFields
{
    public static void Write(Utf8JsonWriter json, Observations data, InputCoding coding)
    {
        if (data.InputKinds.All(InputKind.Real.Equals))
            return;
        json.WriteObjects("kinds", data.InputKinds.Zip(coding.Groups), input =>
        {
            (InputKind kind, int[][] groups) = input;
            Write(json, kind);
            if (kind.IsInferred)
                json.WriteBoolean("inferred", true);
            if (groups.Length > 0)
            {
                json.WriteObjects("groups", groups, group =>
                    json.WriteStrings("levels", group.Select(level => kind.Levels[level])));
            }
        });
    }

    /// <summary>The fields of one kind, which the fit's summary has too.</summary>
    public static void Write(Utf8JsonWriter json, InputKind kind)
    {
        json.WriteString("kind", Names.Of(kind.Form));
        json.WriteStrings("levels", kind.Form == InputForm.Category ? kind.Levels : null);
        json.WriteNumbers("values", kind.Form == InputForm.List ? kind.Values : null);
    }

    /// <summary>The data with its kinds, and their coding.</summary>
    public static (Observations Data, InputCoding Coding) Read(JsonField model, Observations data)
    {
        if (model.Optional("kinds") is not { } field)
            return (data, new(data));
        InputKind[] kinds = field.Items(ReadKind, data.InputCount);
        data = Checked(field, kinds, data.WithKinds);
        JsonField[] inputs = field.Items(input => input);
        return (data, new(data, [.. inputs.Zip(kinds, ReadGroups)]));
    }

    public static InputKind ReadKind(JsonField field)
    {
        InputKind kind = field["kind"].Choice<InputForm>() switch
        {
            InputForm.Real => InputKind.Real,
            InputForm.Integer => InputKind.Integer,
            InputForm.Log => InputKind.Log,
            InputForm.LogInteger => InputKind.LogInteger,
            InputForm.Boolean => InputKind.Boolean,
            InputForm.Category => Checked(field, field["levels"].Texts(), InputKind.Category),
            _ => Checked(field, field["values"].Numbers(null, ModelReader.LargestValue), InputKind.OneOf),
        };
        return field.Optional("inferred")?.Boolean() == true ? kind.AsInferred() : kind;
    }

    private static int[][] ReadGroups(JsonField input, InputKind kind) => input.Optional("groups")?.Items(group =>
    {
        int[] levels = [.. group["levels"].Texts().Select(level => kind.Levels.ToList().IndexOf(level)).Distinct()];
        return kind.Form == InputForm.Category && levels.Length > 1 && levels.Min() >= 0
            ? levels
            : throw group.Wrong("should name two or more of the category's levels");
    }) ?? [];

    private static TMade Checked<T, TMade>(JsonField field, T[] values, Func<IEnumerable<T>, TMade> make)
    {
        try
        {
            return make(values);
        }
        catch (BadInputException error)
        {
            throw field.Wrong($"cannot be used: {error.Message.TrimEnd('.')}");
        }
    }
}
