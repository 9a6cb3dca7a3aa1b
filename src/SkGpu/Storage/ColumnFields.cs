using System.Text.Json;
using SkGpu.Data;

namespace SkGpu.Storage;

/// <summary>The optional field <c>columns</c> of a model's data.</summary>
internal static class ColumnFields
{
    public static void Write(Utf8JsonWriter json, SourceColumns columns)
    {
        if (columns == SourceColumns.None)
            return;
        void WriteName(string field, string? name)
        {
            if (name is not null)
                json.WriteString(field, name);
        }
        json.WriteObject("columns", () =>
        {
            WriteName("variance", columns.Variance);
            WriteName("stdDev", columns.StandardDeviation);
            WriteName("replications", columns.Replications);
            WriteName("stdError", columns.StandardError);
            WriteName("crn", columns.CommonRandomNumbers);
            json.WriteStrings("gradients", columns.Gradients);
            json.WriteStrings("where", columns.Where);
            WriteName("reduce", columns.Reduce);
            if (columns.Constants is null)
                return;
            json.WriteObjects("constants", columns.Constants, constant =>
            {
                json.WriteString("name", constant.Name);
                json.WriteString("value", constant.Value);
            });
        });
    }

    public static SourceColumns Read(JsonField data, int inputs) => data.Optional("columns") is not { } columns
        ? SourceColumns.None
        : new()
        {
            Variance = columns.Optional("variance")?.Text(),
            StandardDeviation = columns.Optional("stdDev")?.Text(),
            Replications = columns.Optional("replications")?.Text(),
            StandardError = columns.Optional("stdError")?.Text(),
            CommonRandomNumbers = columns.Optional("crn")?.Text(),
            Gradients = columns.Optional("gradients")?.Texts(inputs),
            Where = columns.Optional("where")?.Texts(),
            Reduce = columns.Optional("reduce")?.Text(),
            Constants = columns.Optional("constants")?.Items(constant => (constant["name"].Text(), constant["value"].Text())),
        };
}
