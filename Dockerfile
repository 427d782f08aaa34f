FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/fillwatch \
    && /opt/fillwatch/bin/pip install --no-cache-dir -c constraints.txt .

FROM python:3.11-slim-bookworm
COPY --from=build /opt/fillwatch /opt/fillwatch
# A new volume takes its owner from the folder that it covers.
RUN useradd --create-home --uid 1000 fillwatch \
    && install -d -o fillwatch -g fillwatch /site /site/inbox /site/backups
ENV PATH=/opt/fillwatch/bin:$PATH FILLWATCH_HOME=/site PYTHONUNBUFFERED=1
USER fillwatch
WORKDIR /site
EXPOSE 8501
CMD ["fillwatch", "up", "--host", "0.0.0.0"]
