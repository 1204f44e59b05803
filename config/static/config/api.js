// "Try it out" acts as whoever is logged in, unless a token is given under "Authorize".
const reference = document.getElementById("reference");
SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  docExpansion: "none",
  filter: true,
  validatorUrl: null,
  requestInterceptor(request) {
    if (!["GET", undefined].includes(request.method) && !request.headers.Authorization) {
      request.headers["X-CSRFToken"] = reference.dataset.csrfToken;
    }
    return request;
  },
});
