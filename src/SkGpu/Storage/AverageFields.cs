using System.Text.Json;
using SkGpu.Data;
using SkGpu.Fitting;
using SkGpu.Solvers;
using SkGpu.Structure;

namespace SkGpu.Storage;

/// <summary>A model's <c>average</c>: its bounds, links, members and noise.</summary>
internal static class AverageFields
{
    private const int MostMembers = 64, MostTermsPerInput = 64;
    private const double Largest = 1e150, LargestLogarithm = 700;

    public static void Write(Utf8JsonWriter json, AverageDocument average, bool isPacked)
    {
        Linearisation[] links = [.. average.Ensemble.Members.Select(member => member.Belief).Distinct()];
        json.WriteObjects("members", average.Ensemble.Members, member =>
        {
            json.WriteNumber("weight", member.Weight);
            json.WriteNumber("link", Array.IndexOf(links, member.Belief));
            ParameterFields.Write(json, member.Parameters);
            json.WriteNumber("noiseScale", member.NoiseScale);
        });
        json.WriteObjects("bounds", average.Bounds, bound =>
        {
            json.WriteNumber("value", bound.Value);
            json.WriteBoolean("upper", bound.Inward < 0);
            json.WriteBoolean("piled", bound.IsPiled);
            json.WriteBoolean("known", bound.IsKnown);
            json.WriteNumber("typicalGap", bound.TypicalGap);
            json.WriteNumber("smallGap", bound.SmallGap);
        });
        json.WriteObjects("links", links, belief => WriteLink(json, belief, isPacked));
        json.WriteObject("noise", () => WriteNoise(json, average, isPacked));
        if (average.Ensemble.LeftOut is { } leftOut)
        {
            json.WriteNumbers("leftOutMeans", leftOut.Mean);
            json.WriteNumbers("leftOutMses", leftOut.Mse);
        }
    }

    public static AverageDocument Read(JsonField average, Observations data, InputBox box, FitOptions options)
    {
        if (data.GradientInputs.Count > 0 || data.Points.All(point => point.Summary.Mean == data.Summary(0).Mean))
            throw average.Wrong("needs data whose means differ, without gradients");
        Bound[] bounds = average["bounds"].Items(bound => new Bound(bound["value"].Number(-Largest, Largest),
            bound["upper"].Boolean() ? -1 : 1, bound["piled"].Boolean(), bound["known"].Boolean(), bound["typicalGap"].Positive(),
            bound["smallGap"].Positive()));
        if (bounds.Length > 1 && (bounds is not [{ Inward: 1 } lower, { Inward: -1 } upper] || lower.Value >= upper.Value))
            throw average["bounds"].Wrong("should hold a lower bound and then a greater upper one, or fewer");
        if (bounds.Any(bound => data.Points.Any(point => bound.Gap(point.Summary.Mean) < -1e-12 * Math.Abs(bound.Value))))
            throw average["bounds"].Wrong("should hold every design point's mean");
        Linearisation[] links = average["links"].Items(link => ReadLink(link, data.Count));
        Member[] members = average["members"].Items(member => ReadMember(member, links, data.InputCount, options));
        if (members.Length > MostMembers || Math.Abs(members.Sum(member => member.Weight) - 1) > 1e-9)
            throw average["members"].Wrong($"should be at most {MostMembers}, with weights that sum to 1");

        JsonField noise = average["noise"];
        Noise kind = noise["kind"].Choice<Noise>() is var named and not Noise.Auto
            ? named
            : throw noise["kind"].Wrong("should name a noise model");
        double[] Variances(JsonField field) => field.Numbers(data.Count, 0, Largest * Largest);
        LeftOut? leftOut = average.Optional("leftOutMeans") is { } means
            ? new(means.Numbers(data.Count, Largest), Variances(average["leftOutMses"]))
            : null;
        return new(bounds, kind, kind == Noise.None ? null : ReadRegression(noise, box, kind == Noise.Constant ? [] : bounds),
            Variances(noise["variances"]), new(members, noise["scale"].Number(double.Epsilon, Largest), leftOut));
    }

    private static void WriteLink(Utf8JsonWriter json, Linearisation belief, bool isPacked)
    {
        json.WriteString("kind", Names.Of(belief.Link.Kind));
        if (belief.Link.IsLinear)
            return;
        json.WriteNumber("origin", belief.Link.Origin);
        json.WriteNumber("size", belief.Link.Size);
        json.WriteNumber("centre", belief.Link.Centre);
        json.WriteNumber("spread", belief.Link.Spread);
        json.WriteNumbers("latent", belief.Latent, isPacked);
        json.WriteNumbers("variances", belief.Variances, isPacked);
    }

    private static Linearisation ReadLink(JsonField link, int count)
    {
        ResponseLink kind = link["kind"].Choice<ResponseLink>();
        if (kind == ResponseLink.Auto)
            throw link["kind"].Wrong("should name a link");
        if (kind == ResponseLink.Identity)
            return Linearisation.At(MemberLink.Identity, new double[count]);
        double Modest(string name) => link[name].Number(-Largest, Largest);
        double size = Modest("size") is var given and not 0 ? given : throw link["size"].Wrong("is zero");
        return new(new(kind, Modest("origin"), size, Modest("centre"), link["spread"].Number(1 / Largest, Largest)),
            link["latent"].Numbers(count, Largest),
            link["variances"].Numbers(count, 0, MemberLink.LargestVariance));
    }

    private static Member ReadMember(JsonField member, Linearisation[] links, int inputs, FitOptions options)
    {
        Hyperparameters parameters = ParameterFields.Read(member, inputs);
        if (options.ToFamilies().All(family => family.Name != parameters.Covariance.Name))
            throw member["correlation"].Wrong("differs from that in 'options'");
        return new(links[member["link"].Integer(0, links.Length - 1)], parameters,
            member["noiseScale"].Number(double.Epsilon, Largest), member["weight"].Number(double.Epsilon, 1));
    }

    private static void WriteNoise(Utf8JsonWriter json, AverageDocument average, bool isPacked)
    {
        json.WriteString("kind", Names.Of(average.Noise));
        json.WriteNumber("scale", average.Ensemble.NoiseScale);
        if (average.Regression is { } regression)
        {
            json.WriteNumber("termsPerInput", regression.Terms.TermsPerInput);
            json.WriteNumbers("meanRange", [regression.Terms.LeastMean, regression.Terms.GreatestMean]);
            json.WriteNumbers("logRange", [regression.Least, regression.Greatest]);
            json.WriteNumbers("coefficients", regression.Coefficients);
            json.WriteNumbers("covariance", regression.Covariance);
        }
        json.WriteNumbers("variances", average.Variances, isPacked);
    }

    private static VarianceRegression ReadRegression(JsonField noise, InputBox box, Bound[] bounds)
    {
        double[] Range(string name, double bound) =>
            noise[name].Numbers(2, bound) is var ends && ends[0] <= ends[1] ? ends : throw noise[name].Wrong("is out of order");
        double[] means = Range("meanRange", Largest), logarithms = Range("logRange", LargestLogarithm);
        var terms = new VarianceTerms(box, bounds, (int)noise["termsPerInput"].Integer(0, MostTermsPerInput), means[0], means[1]);
        return new(terms, noise["coefficients"].Numbers(terms.Count, Largest),
            noise["covariance"].Numbers(terms.Count * terms.Count, Largest), logarithms[0], logarithms[1]);
    }
}
