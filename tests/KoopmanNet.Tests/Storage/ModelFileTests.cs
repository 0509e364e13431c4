namespace KoopmanNet.Tests.Storage;

public sealed class ModelFileTests
{
    [Theory]
    [MemberData(nameof(ModelKinds.Names), MemberType = typeof(ModelKinds))]
    public void A_loaded_model_forecasts_and_saves_as_the_original_does(string kind)
    {
        var model = ModelKinds.Get(kind);
        byte[] bytes = ModelKinds.Bytes(model);
        var loaded = KoopmanModel.Load(new MemoryStream(bytes));
        Assert.Equal(ModelKinds.Forecast(model), ModelKinds.Forecast(loaded));
        Assert.Equal(bytes, ModelKinds.Bytes(loaded));
        Assert.Equivalent(model.Columns, loaded.Columns, strict: true);
        Assert.Equal((model.Observables, model.Latent, model.Dt, model.FirstTime, model.Parts.Config), (loaded.Observables, loaded.Latent, loaded.Dt, loaded.FirstTime, loaded.Parts.Config));
        Assert.Equal(model.Warnings, loaded.Warnings);
    }
}
