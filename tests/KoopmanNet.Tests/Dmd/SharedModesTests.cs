using KoopmanNet.Fitting;

namespace KoopmanNet.Tests;

public class SharedModesTests
{
    [Fact]
    public void Dictionaries_share_one_decomposition_and_get_the_models_that_they_would_alone()
    {
        var data = Field(seed: 1);
        DictionaryOptions[] dictionaries =
        [
            new PolynomialOptions { Degree = 1, PodModes = 6 },
            new PolynomialOptions { Degree = 2, PodModes = 9 },
            new PolynomialOptions { Degree = 1, PodModes = 16 },
        ];
        var alone = dictionaries.Select(dictionary => Edmd.Fit(data, dictionary).Values()).ToList();

        using var shared = new SharedModes();
        Assert.Equal(alone, dictionaries.Select(dictionary => Edmd.Fit(data, dictionary).Values()).ToList());
        Assert.Equal(1, shared.Decompositions);
    }

    [Fact]
    public void Other_rows_and_other_delays_get_modes_of_their_own()
    {
        var dictionary = new PolynomialOptions { Degree = 1, PodModes = 6 };
        var data = Field(seed: 1);

        using var shared = new SharedModes();
        Edmd.Fit(data, dictionary);
        Edmd.Fit(data, dictionary, new() { Delays = 1 });
        Edmd.Fit(Field(seed: 2), dictionary);
        Assert.Equal(3, shared.Decompositions);
    }

    private static Trajectories Field(int seed) => Planted.One(Planted.Normal(120, 300, seed).ToArray());
}
